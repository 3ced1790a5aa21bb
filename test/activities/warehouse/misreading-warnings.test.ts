import assert from 'node:assert/strict';
import { withdrawPaths } from '../../../activities/loading';
import { readStatus, readWarningsOfRun } from '../../../activities/status';
import { DAY_MS } from '../../../activities/time';
import { readPeriods } from '../../../activities/warehouse/queries';
import { aggregate } from '../../../index';
import { drive, fix, hourFolder, NOON_MS, writeLake } from '../../support/lakes';
import { ENGINES } from '../../support/servers/shared-servers';
import { ingestDirectly, newWarehouse } from '../../support/warehouses';
import { snapshotOf, vehicleEntity } from '../reading/snapshots';

const CODES = [
  'shared_instants',
  'no_distance',
  'heading_is_data',
  'no_vehicle_ids',
  'far_from_path_date',
  'split_ids',
];
const FIELDS = { vehicle: 'van', time: 'at', lat: 'lat', lng: 'lng' };
const ROLLOVER_MS = 1024 * 7 * DAY_MS;

const mappingOf = (fields = {}) => ({
  partitions: 'day',
  files: [
    { match: '**/breaks.csv', holds: 'breaks', fields: { vehicle: 'van', start: 'from', finish: 'to' } },
    { match: '**/*.csv', fields: { ...FIELDS, ...fields } },
  ],
  periods: [{ name: 'day', start: '00:00', finish: '00:00' }],
});

/** A van that goes 556 m north each minute from noon. */
const trip = (van, { count = 20, fromMs = NOON_MS, lng = 13.4, step = 0.005 } = {}) =>
  Array.from({ length: count }, (_, n) => {
    const at = new Date(fromMs + n * 60_000).toISOString();
    return { van, at, date: `${at.slice(0, 10)} 00:00:00`, route: 'M4', lat: 52.4 + n * step, lng };
  });
const table = (...trips) => [
  'row,van,at,date,route,lat,lng',
  ...trips.flat().map((row, n) => [n + 1, ...Object.values(row)].join()),
];

for (const engine of ENGINES) {
  describe(`the signs of misread files on ${engine}`, () => {
    /** Each run is made twice, and the second, which finds nothing to load, must warn as `status` does. */
    async function site(files) {
      const [lake, warehouse] = [writeLake(files), await newWarehouse(engine)];
      const byCode = (all) =>
        Object.fromEntries(
          all
            .filter(({ code }) => CODES.includes(code))
            .map(({ code, count, examples }) => [code, [count, ...examples]]),
        );
      const status = async (filter) => byCode((await readStatus(warehouse, filter)).warnings);
      return {
        status,
        warehouse,
        async run(mapping = mappingOf(), more = {}) {
          await ingestDirectly(warehouse, writeLake(more, lake), { mapping });
          const found = await status();
          assert.equal((await ingestDirectly(warehouse, lake, { mapping })).files.loaded, 0);
          const rerun = { runId: 'rerun', range: { from: '2000-01-01T00', to: null } };
          assert.deepEqual(byCode(await readWarningsOfRun(warehouse, rerun, await readPeriods(warehouse))), found);
          return found;
        },
        async withdraw(path) {
          await withdrawPaths(warehouse, null, [path]);
          await aggregate(warehouse);
          return status();
        },
      };
    }

    it("stay on a rerun whose range has the file's hour, but not its periods", async () => {
      const { run, warehouse } = await site({ '2019-07-01/gps.csv': table(trip('a'), trip('b')) });
      await run(mappingOf({ time: 'date' }));
      const rerun = { runId: 'rerun', range: { from: '2019-07-01T00', to: '2019-07-01T23' } };
      const warnings = await readWarningsOfRun(warehouse, rerun, await readPeriods(warehouse));
      assert.deepEqual(warnings.map(({ code }) => code).slice(0, 2), ['shared_instants', 'no_distance']);
    });

    it('tell of a date as the time, and of a row number as the vehicle, until the mapping is mended', async () => {
      const { run, status } = await site({ '2019-06-01/gps.csv': table(trip('a'), trip('b', { count: 30 })) });
      assert.deepEqual(await run(mappingOf({ time: 'date' })), {
        shared_instants: [
          1,
          '48 positions in period 2019-06-01-day of default, as for vehicle b at 2019-06-01 00:00:00 UTC',
        ],
        no_distance: [1, 'period 2019-06-01-day of default has 2 vehicles, with a single fix each'],
      });
      assert.deepEqual(await status({ from: '2019-06-02' }), {});
      assert.deepEqual(await run(mappingOf({ vehicle: 'row' })), {
        no_distance: [1, 'period 2019-06-01-day of default has 50 vehicles, with a single fix each'],
      });
      assert.deepEqual(await run(), {});
    });

    it('tell of a fleet that never moves, and not of one van that is parked', async () => {
      const { run } = await site({ '2019-06-01/a.csv': table(trip('a', { step: 0 })) });
      assert.deepEqual(await run(), {
        no_distance: [1, 'period 2019-06-01-day of default has 1 vehicle, with up to 20 fixes each'],
      });
      assert.deepEqual(await run(mappingOf(), { '2019-06-01/b.csv': table(trip('b')) }), {});
    });

    it('tell of one id in the files of several vehicles, and count a repeated position once', async () => {
      const other = table(trip('b', { lng: 13.5 }));
      const { run, withdraw } = await site({
        '2019-06-01/a.csv': table(trip('a')),
        '2019-06-01/b.csv': other,
        '2019-06-02/b-again.csv': other,
      });
      const found = {
        shared_instants: [
          1,
          '20 positions in period 2019-06-01-day of default, as for vehicle M4 at 2019-06-01 12:00:00 UTC',
        ],
      };
      assert.deepEqual(await run(mappingOf({ vehicle: 'route' })), found);
      assert.deepEqual(await withdraw('2019-06-01/b.csv'), found);
      assert.deepEqual(await withdraw('2019-06-02/b-again.csv'), {});
    });

    it('pass over repeats, rounded copies and a few clashes', async () => {
      const { run } = await site({
        '2019-06-01/first.csv': table(trip('a'), trip('a'), trip('b'), trip('c', { count: 200 })),
        '2019-06-01/rounded.csv': table(trip('a', { lng: 13.40005 })),
        '2019-06-01/clashes.csv': table(trip('b', { count: 9, lng: 13.5 }), trip('c', { count: 15, lng: 13.5 })),
      });
      assert.deepEqual(await run(), {});
    });

    it("tell of fixes far from their path's date, in tables and snapshots, until the file is changed or withdrawn", async () => {
      const snapshot = `${hourFolder(0)}/feed.pb`;
      const { run, status, withdraw } = await site({
        '2019-06-01/gps.csv': table(trip('a'), trip('b', { fromMs: NOON_MS - ROLLOVER_MS })),
        '2019-06-02/gps.csv': table(trip('c', { count: 1, fromMs: Date.UTC(2099, 0) })),
        [snapshot]: snapshotOf([vehicleEntity('bus', 1_000_000_000)]),
      });
      const [rolledOver, early, late] = [
        '2019-06-01/gps.csv: 20 fixes, such as that of vehicle b at 1999-10-16 12:00 UTC',
        `${snapshot}: 1 fix, such as that of vehicle bus at 2001-09-09 01:46 UTC`,
        '2019-06-02/gps.csv: 1 fix, such as that of vehicle c at 2099-01-01 00:00 UTC',
      ];
      assert.deepEqual(await run(), { far_from_path_date: [3, rolledOver, early, late] });
      assert.deepEqual((await status({ from: '2019-06-02', to: '2019-06-02' })).far_from_path_date, [1, late]);
      await run(mappingOf(), { '2019-06-01/gps.csv': table(trip('a'), trip('b')) });
      assert.deepEqual(await withdraw(snapshot), { far_from_path_date: [1, late] });
    });

    it("allow for a year's export, whatever day it is named after, and leave a fix far from its event to another warning", async () => {
      const year = (van) => table(trip(van), trip(van, { fromMs: NOON_MS + 365 * DAY_MS }));
      const { run } = await site({
        '2019-06-01/first-day.csv': year('a'),
        '2020-05-31/last-day.csv': year('b'),
        '2022-02-14/day-of-export.csv': year('c'),
        [`${hourFolder(0)}/events.txt`]: [fix('v', -ROLLOVER_MS / 60_000, 52.4, { at: 0 })],
      });
      assert.deepEqual(await run(), {});
      assert.deepEqual(await run(mappingOf(), { '2017-06-01/gps.csv': table(trip('d')) }), {
        far_from_path_date: [1, '2017-06-01/gps.csv: 20 fixes, such as that of vehicle d at 2019-06-01 12:00 UTC'],
      });
    });

    it('tell only of unlikely years in undated files, which belong to any dates', async () => {
      const { run, status, warehouse } = await site({
        'old.csv': table(trip('a', { fromMs: Date.UTC(2002, 7, 6) })),
        'reset.csv': table(trip('b'), trip('b', { count: 2, fromMs: Date.UTC(1980, 0, 6) })),
      });
      const found = {
        far_from_path_date: [1, 'reset.csv: 2 fixes, such as that of vehicle b at 1980-01-06 00:00 UTC'],
      };
      assert.deepEqual(await run({ ...mappingOf(), partitions: 'none' }), found);
      assert.deepEqual(await status({ from: '2019-06-01' }), found);
      assert.deepEqual(await warehouse.db('source_files').pluck('partition_hour'), [null, null]);
    });

    it('tell of a record that was taken for the heading, until the columns are named by number', async () => {
      const rows = trip('a').map(({ at, lat }) => `a,${at},${lat.toFixed(5)},13.41234`);
      const { run } = await site({ '2019-06-01/gps.csv': rows });
      const [vehicle, time, lat, lng] = rows[0].split(',');
      assert.deepEqual(await run(mappingOf({ vehicle, time, lat, lng })), {
        heading_is_data: [1, '2019-06-01/gps.csv: a, 2019-06-01T12:00:00.000Z, 52.4…, 13.4…'],
      });
      assert.deepEqual(await run(mappingOf({ vehicle: '#1', time: '#2', lat: '#3', lng: '#4' })), {});
    });

    it('tell of snapshots with no vehicle ids, until the mapping names the vehicle', async () => {
      const pathOf = (n) => `${hourFolder(0)}/${n}.pb`;
      const snapshot = (n) => {
        const position = { lat: 52.4 + n / 200, lng: 13.4 };
        return snapshotOf(
          [{ id: `trip-${n}`, vehicle: { position, vehicle: { label: 'Zoo' } } }],
          NOON_MS / 1000 + n * 60,
        );
      };
      const { run } = await site({ [pathOf(0)]: snapshot(0), [pathOf(1)]: snapshot(1) });
      assert.deepEqual(await run(), { no_vehicle_ids: [2, `${pathOf(0)}: label "Zoo"`, `${pathOf(1)}: label "Zoo"`] });
      assert.deepEqual(await run({ ...mappingOf(), files: [{ fields: { vehicle: 'vehicle.label' } }] }), {});
    });

    it('tell of ids that differ only in their decimals, while both have rows', async () => {
      const { run, status, withdraw } = await site({
        '2019-06-01/gps.csv': table(trip('7'), trip('8'), trip('9.0'), trip('1.1'), trip('1.10'), trip('70')),
        '2019-06-02/gps.csv': table(trip('7.0', { fromMs: NOON_MS + DAY_MS })),
        '2019-06-01/breaks.csv': ['van,from,to', '8.00,2019-06-01 12:05,2019-06-01 12:10'],
        [`${hourFolder(0)}/events.txt`]: drive('9', 0, 5, { org: 'other' }),
      });
      const [seven, eight] = ['vehicles 7 and 7.0 of default', 'vehicles 8 and 8.00 of default'];
      assert.deepEqual(await run(), { split_ids: [2, seven, eight] });
      assert.deepEqual(await status({ organizationId: 'other' }), {});
      assert.deepEqual(await withdraw('2019-06-02/gps.csv'), { split_ids: [1, eight] });
      const mended = { '2019-06-01/breaks.csv': ['van,from,to', '8,2019-06-01 12:05,2019-06-01 12:10'] };
      assert.deepEqual(await run(mappingOf(), mended), {});
    });
  });
}
