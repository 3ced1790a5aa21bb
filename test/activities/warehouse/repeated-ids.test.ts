import assert from 'node:assert/strict';
import { readStatus } from '../../../activities/status';
import { deletePeriod, drive, fix, hourFolder, lifecycle, minute, period, writeLake } from '../../support/lakes';
import { WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { cleanTables, ingestDirectly, newWarehouse, publicTables } from '../../support/warehouses';

const DAY = 24 * 60;
const [FIRST, SECOND] = [`${hourFolder(0)}/a.txt`, `${hourFolder(1)}/b.txt`];

/** Events, in minutes (a begin is positive and an end negative), and the breaks that they make. */
const BREAKS = {
  daily: [
    [10, -20, DAY + 10, -(DAY + 20)],
    [
      [10, 20],
      [DAY + 10, DAY + 20],
    ],
  ],
  'back to back': [
    [10, -20, 20, -30],
    [
      [10, 20],
      [20, 30],
    ],
  ],
  'repeated events': [[10, 10, 12, -20, -22], [[10, 22]]],
  'a lost end': [
    [10, DAY, -(DAY + 5)],
    [
      [10, null],
      [DAY, DAY + 5],
    ],
  ],
  'a lost begin': [
    [10, -20, -DAY],
    [
      [10, 20],
      [null, DAY],
    ],
  ],
  'a very long break': [[10, -2 * DAY], [[10, 2 * DAY]]],
  reversed: [[-10, 20], [[20, 10]]],
  'of no length': [[10, -10], [[10, 10]]],
  'twelve hours exactly': [[10, 730, -740, -1460], [[10, 1460]]],
  'an end, and next day a begin': [
    [-10, DAY],
    [
      [null, 10],
      [DAY, null],
    ],
  ],
};

for (const engine of WAREHOUSE_ENGINES) {
  describe(`ids that come again, on ${engine}`, () => {
    it("part a break id's events into breaks, in whichever order they load, and join them when some are withdrawn", async () => {
      const events = Object.entries(BREAKS).flatMap(([vehicle, [times]]) =>
        times.map((at) => lifecycle(at > 0 ? 'break_begin' : 'break_end', vehicle, Math.abs(at), '1')),
      );
      const warehouse = await newWarehouse(engine);
      const lake = writeLake({ [SECOND]: events.filter((_, n) => n % 2) });
      await ingestDirectly(warehouse, lake);
      await ingestDirectly(warehouse, writeLake({ [FIRST]: events.filter((_, n) => !(n % 2)) }, lake));
      const { vehicle_breaks } = await publicTables(warehouse);
      for (const [vehicle, [, breaks]] of Object.entries(BREAKS)) {
        const found = vehicle_breaks
          .filter((row) => row.vehicle_id === vehicle)
          .map(({ start, finish }) => [start, finish]);
        assert.deepEqual(found.sort(), breaks.map((times) => times.map((at) => at && minute(at))).sort(), vehicle);
      }
      await ingestDirectly(warehouse, writeLake({ [SECOND]: [] }, lake));
      assert.deepEqual(await publicTables(warehouse), await cleanTables(lake));
    });

    it('doubt a twin with the same instants, in one file or two, until it is taken out', async () => {
      const own = [period('p', 0, 30), ...drive('v', 0, 30)];
      const twin = drive('v', 0, 30, { lng: 13.5 });
      for (const files of [{ [FIRST]: [...own, ...twin] }, { [FIRST]: own, [SECOND]: twin }]) {
        const warehouse = await newWarehouse(engine);
        const lake = writeLake(files);
        await ingestDirectly(warehouse, lake);
        const tables = await publicTables(warehouse);
        assert.deepEqual(
          [
            tables.vehicle_period_distances[0].doubt,
            tables.period_distances[0].doubtful_vehicles,
            tables.vehicle_locations.length,
          ],
          ['two_devices', 1, 31],
        );
        await ingestDirectly(warehouse, writeLake({ [FIRST]: own, [SECOND]: own }, lake));
        assert.deepEqual(await warehouse.db('vehicle_period_distances').pluck('doubt'), [null]);
      }
    });

    it('warn of a period id only where its move drops driving', async () => {
      const warehouse = await newWarehouse(engine);
      const twice = (id, from) => [period(id, from, from + 30), period(id, from + DAY, from + DAY + 30)];
      const events = [
        ...[...twice('dropped', 0), ...drive('v', 0, 30)],
        ...twice('empty', 60),
        ...[...twice('parked', 120), fix('v', 125, 52.5), fix('v', 135, 52.5)],
        ...[period('corrected', 180, 210), period('corrected', 190, 220, { at: 230 }), ...drive('v', 180, 220)],
        ...[period('postponed', 240, 270), period('postponed', DAY, DAY + 30, { at: 235 }), ...drive('v', 240, 270)],
        ...[...twice('renamed', 300), period('its new name', 300, 330), ...drive('v', 300, 330)],
        ...[...twice('cancelled', 360), deletePeriod('cancelled', 355), ...drive('v', 360, 390)],
      ];
      await ingestDirectly(warehouse, writeLake({ [FIRST]: events }));
      const warning = (await readStatus(warehouse)).warnings.find(({ code }) => code === 'period_id_reused');
      assert.deepEqual(warning.examples, [
        'period dropped of org moved from 2019-06-01 12:00:00 to 2019-06-02 12:00:00 UTC',
      ]);
    });
  });
}
