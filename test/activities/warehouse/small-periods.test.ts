import assert from 'node:assert/strict';
import { withdrawPaths } from '../../../activities/loading';
import { measurePeriod, measureSmallPeriods } from '../../../activities/measuring';
import { measureReadings, readStale, storePeriods } from '../../../activities/measuring/measure-periods';
import { planReadings } from '../../../activities/measuring/plan-readings';
import { foldChanges, readStalePeriods } from '../../../activities/warehouse/aggregating';
import { readBordersM } from '../../../activities/warehouse/queries';
import { spanOf } from '../../../activities/warehouse/sql-time';
import { loadLake, openLake } from '../../../index';
import { deletePeriod, drive, fix, hourFolder, lifecycle, minute, period, writeLake } from '../../support/lakes';
import { WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { newWarehouse, publicTables } from '../../support/warehouses';

const mapping = {
  organization: 'org',
  files: [{ match: '**/roster.csv', holds: 'periods', fields: { vehicle: 'cab' } }],
};
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

/** Periods that overlap, touch and lie days apart, for two organizations and in a roster, across breaks and deregistrations. */
function tangledLake() {
  const shifts = times(30, (n) => `s${n},${minute(n * 9.5)},${minute(n * 9.5 + 4 + (n % 4) * 6)},${'abcz'[n % 4]}`);
  return writeLake({
    [`${hourFolder(0)}/roster.csv`]: ['id,start,finish,cab', ...shifts, `far,${minute(9000)},${minute(9010.5)},a`].join(
      '\n',
    ),
    [`${hourFolder(0)}/periods.txt`]: [
      ...times(40, (n) => period(`p${n}`, n * 7.25, n * 7.25 + 3 + (n % 5) * 4.25)),
      ...[period('whole', 0, 300), period('far too', 9003, 9007.5), period('empty', 5000, 5010)],
      ...times(5, (n) => period(`p${n}`, n * 10, n * 10 + 10, { org: 'other' })),
    ],
    [`${hourFolder(0)}/a.txt`]: [
      ...drive('a', 0, 200),
      ...drive('a', 9000, 9020),
      ...drive('a', 0, 45, { org: 'other' }),
    ],
    [`${hourFolder(0)}/b.txt`]: [...drive('b', 20, 90), ...drive('b', 150, 280), fix('b', 30, 51, { at: 31 })],
    [`${hourFolder(0)}/c.txt`]: [
      ...drive('c', 0, 250),
      ...[lifecycle('break_begin', 'c', 18.5, 'x'), lifecycle('break_end', 'c', 41, 'x')],
      ...[lifecycle('break_begin', 'c', 100.2, 'open'), lifecycle('deregister', 'c', 131.5)],
      lifecycle('break_begin', 'c', 202, 'never ends'),
    ],
  });
}

const stalePeriods = async (warehouse) => (
  await foldChanges(warehouse),
  readStalePeriods(warehouse, { after: 0, limit: 1000 })
);
const journal = async ({ db }, table, ...columns) =>
  (await db(table).select('period_id', 'vehicle_id', ...columns)).map((row) => JSON.stringify(row)).sort();

for (const engine of WAREHOUSE_ENGINES) {
  describe(`small periods that are measured together, on ${engine}`, () => {
    it('get the rows that each gets alone, also after late files, withdrawals and deletions', async () => {
      const folder = tangledLake();
      const [together, alone] = [await newWarehouse(engine), await newWarehouse(engine)];
      const step = async (change, count) => {
        for (const warehouse of [together, alone]) await change(warehouse);
        const periods = await stalePeriods(together);
        assert.ok(periods.length >= count, `${periods.length} periods`);
        assert.equal((await measureSmallPeriods(together, periods)).size, periods.length);
        for (const one of await stalePeriods(alone)) await measurePeriod(alone, one);
        assert.deepEqual(await stalePeriods(together), []);
        assert.deepEqual(await publicTables(together), await publicTables(alone));
        for (const table of [
          ['distance_changes', 'cause', 'old_distance_m', 'new_distance_m'],
          ['fm_gains', 'change_m'],
        ])
          assert.deepEqual(await journal(together, ...table), await journal(alone, ...table));
      };
      const load = async (warehouse) => loadLake(warehouse, await openLake(folder), { mapping });
      await step(load, 79);

      // The hops across the borders are found in memory. Folding finds them by queries.
      const keys = new Map(
        (await together.db('fm_vehicles').where('organization_id', 'org')).map((row) => [row.vehicle_id, row.id]),
      );
      const rows = await together.db('vehicle_period_distances').where('organization_id', 'org');
      for (const row of rows) {
        const span = spanOf(
          await together.db('operating_periods').where({ organization_id: 'org', id: row.period_id }).first(),
        );
        const key = keys.get(row.vehicle_id);
        assert.equal(row.border_distance_m, (await readBordersM(together, [key], span)).get(key) ?? 0);
      }
      assert.ok(rows.filter((row) => row.border_distance_m > 0).length > 40);

      writeLake(
        { [`${hourFolder(1)}/late.txt`]: [...drive('b', 95, 140), ...drive('z', 0, 60), deletePeriod('p3', 400)] },
        folder,
      );
      await step(load, 20);
      await step(async (warehouse) => withdrawPaths(warehouse, await openLake(folder), [`${hourFolder(0)}/c.txt`]), 30);
    });

    it('leave one that another run has stored meanwhile, and keep a mark that came meanwhile', async () => {
      const folder = tangledLake();
      const warehouse = await newWarehouse(engine);
      await loadLake(warehouse, await openLake(folder), { mapping });
      await foldChanges(warehouse);
      const stale = await readStale(warehouse, 'org', ['p1', 'p30', 'p39']);
      const vehicles = await measureReadings(warehouse, 'org', await planReadings(warehouse, 'org', stale), {});
      await measurePeriod(warehouse, { organizationId: 'org', periodId: 'p1' });
      await loadLake(
        warehouse,
        await openLake(writeLake({ [`${hourFolder(1)}/z.txt`]: drive('z', 218, 220) }, folder)),
        { mapping },
      );
      await foldChanges(warehouse);
      assert.deepEqual(await storePeriods(warehouse, 'org', stale, vehicles, {}), ['p30', 'p39']);
      const still = await readStale(warehouse, 'org', ['p1', 'p30', 'p39']);
      assert.deepEqual(
        still.map(({ periodId }) => periodId),
        ['p30'],
      );
    });
  });
}
