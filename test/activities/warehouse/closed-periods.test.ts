import assert from 'node:assert/strict';
import { cutBehindFeed, prunePositions } from '../../../activities/pruning';
import { aggregate } from '../../../activities/library/use-warehouse';
import { readStatus } from '../../../activities/status';
import { dateOf, fileOf, MAPPING, spanTable, timeOf, trip, upload, uploads } from '../../support/depot';
import { fix, hourFolder, period, writeLake } from '../../support/lakes';
import { WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { ingestDirectly, newWarehouse, publicTables } from '../../support/warehouses';

const DAY = 24 * 60;
const hops = (id, from, count) => Array.from({ length: count + 1 }, (_, n) => fix(id, from + n, 52.4 + n / 200));
const prune = (warehouse, day) => prunePositions(warehouse, timeOf(day), { aggregate: () => aggregate(warehouse) });
const passedOver = async (warehouse, filter) =>
  (await readStatus(warehouse, filter)).warnings.find(({ code }) => code === 'pruned_passed_over')?.examples;
const distances = async (warehouse) => {
  const { period_distances, vehicle_period_distances } = await publicTables(warehouse);
  return { period_distances, vehicle_period_distances };
};
const overview = async ({ db }) =>
  (await db('period_distances').orderBy(['start', 'organization_id'])).map(
    (row) =>
      `${row.organization_id} ${row.period_id} ${Math.round(row.total_distance_m)}${row.pruned_at ? ' closed' : ''}`,
  );

for (const engine of WAREHOUSE_ENGINES) {
  describe(`closed periods on ${engine}`, () => {
    async function pruned(files, day, options) {
      const [lake, warehouse] = [writeLake(files), await newWarehouse(engine)];
      await ingestDirectly(warehouse, lake, options);
      await prune(warehouse, day);
      const load = (more, next = options) => ingestDirectly(warehouse, writeLake(more, lake), next);
      return { warehouse, load };
    }

    it('never change when their id is created again, and the clash is told on both dates', async () => {
      const { warehouse, load } = await pruned(
        { [`${hourFolder(0)}/a.txt`]: [period('p', 0, 30), ...hops('v', 0, 20)] },
        1,
      );
      const before = await distances(warehouse);
      await load({ [`${hourFolder(48)}/b.txt`]: [period('p', 2 * DAY, 2 * DAY + 30), ...hops('v', 2 * DAY, 2)] });
      assert.deepEqual(await distances(warehouse), before);
      const clash = [
        'period p of org: closed, and since created again for 2019-06-03 12:00:00 to 2019-06-03 12:30:00 UTC, which is not measured',
      ];
      for (const day of [0, 2])
        assert.deepEqual(await passedOver(warehouse, { from: dateOf(day), to: dateOf(day) }), clash);
      await prune(warehouse, 4);
      assert.deepEqual([await distances(warehouse), await passedOver(warehouse)], [before, clash]);
    });

    it('take in an open period whose start is moved to before the positions', async () => {
      const files = { [`${hourFolder(24)}/a.txt`]: [period('p', DAY, DAY + 30), ...hops('v', DAY, 2)] };
      const { warehouse, load } = await pruned(files, 1);
      await load({ [`${hourFolder(25)}/b.txt`]: [period('p', 0, DAY + 30, { at: DAY + 60 })] });
      assert.deepEqual(await overview(warehouse), ['org p 1113 closed']);
      assert.match(
        (await passedOver(warehouse)).at(-1),
        /^period p of org: closed, and since created again for 2019-06-01/,
      );
      assert.deepEqual((await readStatus(warehouse)).stale, { periods: [], pendingChanges: 0 });

      await load({
        [`${hourFolder(26)}/c.txt`]: [period('p', DAY, DAY + 30, { at: DAY + 120 }), ...hops('w', DAY, 2)],
      });
      assert.deepEqual(await overview(warehouse), ['org p 1113 closed']);
      assert.deepEqual(await passedOver(warehouse), [`3 records in ${hourFolder(26)}/c.txt`]);
    });

    it('tell of a late fix that an open period still takes', async () => {
      const periods = [period('closed', 600, 700), period('straddling', 660, 800)];
      const { warehouse, load } = await pruned({ [`${hourFolder(10)}/a.txt`]: periods }, 1);
      await load({ [`${hourFolder(11)}/b.txt`]: hops('v', 670, 2), [`${hourFolder(11)}/c.txt`]: hops('w', 710, 2) });
      assert.deepEqual(await overview(warehouse), ['org closed 0 closed', 'org straddling 2226']);
      assert.deepEqual(await passedOver(warehouse), [`3 records in ${hourFolder(11)}/b.txt`]);
    });

    it('leave the open day that straddles the prune to an organization with a new name', async () => {
      const mapping = { ...MAPPING, timezone: 'Europe/Berlin' };
      const files = { ...uploads('a', [0, 1], 10), ...upload('b', 1, 0.5) };
      const { warehouse, load } = await pruned(files, 1, { mapping });
      await load({}, { mapping: { ...mapping, organization: 'vans' } });
      assert.deepEqual(await overview(warehouse), ['default 2019-06-01-day 2226 closed', 'vans 2019-06-02-day 4451']);
      assert.equal(await passedOver(warehouse), undefined);
    });

    it('leave open a day of the calendar that has no fix yet', async () => {
      const { warehouse, load } = await pruned(upload('a', 0, 10), 1, {
        mapping: { ...MAPPING, timezone: 'Europe/Berlin' },
      });
      await load(upload('b', 1, 0.5));
      assert.deepEqual(await overview(warehouse), [
        'default 2019-06-01-day 2226 closed',
        'default 2019-06-02-day 2226',
      ]);
    });

    it("wait for the day of each organization's newest fix that is not in the future", async () => {
      const many = Array.from({ length: 450 }, (_, n) => fix(`v${n}`, n === 333 ? 3 * DAY : 0, 52.4));
      const others = [fix('v', DAY, 52.4, { org: 'b' }), fix('v', 100 * 365 * DAY, 52.4, { org: 'b' })];
      const { warehouse } = await pruned({ [`${hourFolder(0)}/a.txt`]: [...many, ...others] }, 0);
      assert.deepEqual(await cutBehindFeed(warehouse, timeOf(9)), {
        beforeMs: timeOf(3),
        heldBackMs: new Map(Object.entries({ org: timeOf(3), b: timeOf(1) })),
      });
    });

    it('raise no lasting alarm for what they already had, only for what is new', async () => {
      const pause = (hour) => spanTable('van,from,to', 'a', timeOf(0, hour), timeOf(0, hour + 1));
      const files = { ...uploads('a', [0, 1], 10), [fileOf(0, 23, 'breaks.csv')]: pause(12) };
      const { warehouse, load } = await pruned(files, 1, { mapping: MAPPING });
      const rolledOver = { [fileOf(2, 10, 'gps-b.csv')]: trip('b', 2 - 7 * 1024, 10) };
      await load({ [fileOf(1, 23, 'breaks.csv')]: pause(12), ...rolledOver }, { mapping: MAPPING, force: true });
      assert.equal(await passedOver(warehouse), undefined);
      await load({ [fileOf(2, 23, 'breaks.csv')]: pause(10) });
      await load({}, { mapping: MAPPING, force: true });
      assert.deepEqual(await passedOver(warehouse), [`2 records in ${fileOf(2, 23, 'breaks.csv')}`]);
    });
  });

  describe(`periods from a mapping on ${engine}`, () => {
    const measured = async (files, mapping = MAPPING) => {
      const warehouse = await newWarehouse(engine);
      await ingestDirectly(warehouse, writeLake(files), { mapping });
      return warehouse;
    };

    it('are not made by a fix at their very finish, which only ends a hop', async () => {
      const warehouse = await measured({ ...upload('a', 1, 0), ...upload('b', 1, 24 - 2 / 60), ...upload('c', 2, 0) });
      const rows = await warehouse.db('vehicle_period_distances').orderBy(['period_id', 'vehicle_id']);
      assert.deepEqual(await warehouse.db('period_distances').orderBy('start').pluck('vehicles'), [2, 2]);
      assert.deepEqual(
        rows.map((row) => `${row.period_id} ${row.vehicle_id} ${Math.round(row.distance_m)}`),
        ['2019-06-02-day a 2226', '2019-06-02-day b 1113', '2019-06-03-day b 1113', '2019-06-03-day c 2226'],
      );
    });

    it('have the latest finish of the rows with one id and start, in whichever file', async () => {
      const shift = (id, hour) => spanTable('shift,from,to', id, timeOf(0, 8), timeOf(0, hour));
      const warehouse = await measured(
        {
          ...upload('a', 0, 10),
          [fileOf(0, 9, 'shifts-1.csv')]: shift('longer', 9),
          [fileOf(0, 12, 'shifts-1.csv')]: shift('longer', 12),
          [fileOf(0, 9, 'shifts-2.csv')]: shift('shorter', 12),
          [fileOf(0, 12, 'shifts-2.csv')]: shift('shorter', 9),
        },
        { files: MAPPING.files },
      );
      assert.deepEqual((await overview(warehouse)).sort(), ['default longer 2226', 'default shorter 2226']);
    });
  });
}
