import assert from 'node:assert/strict';
import { withdrawPaths } from '../../../activities/loading/withdrawal';
import { joinPieces, stagePiece } from '../../../activities/measuring';
import { foldChanges } from '../../../activities/warehouse/aggregating';
import { aggregate, loadLake, openLake } from '../../../index';
import { assertMetres } from '../../support/assert-expected';
import { drive, HOP_M, hourFolder, hourlyLake, lifecycle, minute, period, writeLake } from '../../support/lakes';
import { WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { asCut, ingestDirectly, newWarehouse } from '../../support/warehouses';

const mapping = { organization: 'org', files: [{ match: '**/*.csv', fields: { label: 'route' } }] };
const csv = (labels, everyMinutes = 1) =>
  `vehicle,time,lat,lng,route\n${labels.map((label, n) => `v1,${minute(n * everyMinutes)},${52.4 + 0.005 * n * everyMinutes},13.4,"${label}"\n`).join('')}`;
const [first, second] = [hourFolder(0), hourFolder(1)];
const PERIOD = { organizationId: 'org', periodId: 'p' };

/** Measures the period as one piece, and returns the step that stores it. */
async function staged(warehouse) {
  await foldChanges(warehouse);
  const cut = await asCut(warehouse, PERIOD);
  await stagePiece(warehouse, cut, [0, 1000], {});
  return () => joinPieces(warehouse, cut, [0, 1000], {});
}

for (const engine of WAREHOUSE_ENGINES) {
  describe(`labels on ${engine}`, () => {
    it('decide an instant by their text: before folding, after it, and when the winner is withdrawn', async () => {
      const warehouse = await newWarehouse(engine);
      const lake = await openLake(
        writeLake({
          [`${first}/period.txt`]: [period('p', 0, 60)],
          [`${first}/a.csv`]: csv(['b', '🚌', 'a ', 'z']),
          [`${second}/b.csv`]: csv(['B', '\uff21', 'a', '']),
        }),
      );
      const winners = () => warehouse.db('vehicle_locations').orderBy('gps_time').pluck('label');
      const measured = async () => (await warehouse.db('vehicle_label_distances').pluck('label')).sort();
      await loadLake(warehouse, lake, { mapping });
      assert.deepEqual(await winners(), ['B', '\uff21', 'a', '']);
      await aggregate(warehouse);
      assert.deepEqual(await winners(), ['B', '\uff21', 'a', '']);
      assert.deepEqual(await measured(), ['B', 'a', '\uff21']);

      await withdrawPaths(warehouse, lake, [`${second}/b.csv`]);
      await aggregate(warehouse);
      assert.deepEqual(await winners(), ['b', '🚌', 'a ', 'z']);
      assert.deepEqual(await measured(), ['a ', 'b', '🚌']);
    });

    it('pass through pieces, however many a vehicle has', async () => {
      const warehouse = await newWarehouse(engine);
      const labels = Array.from({ length: 1201 }, (_, n) => `stop ${n}`);
      const folder = writeLake({
        [`${first}/period.txt`]: [period('p', 0, 60)],
        [`${first}/a.csv`]: csv(labels, 0.05),
      });
      await loadLake(warehouse, await openLake(folder), { mapping });
      const store = await staged(warehouse);
      // So that the rows can only have come from the pieces.
      await warehouse.db('fm_fixes').delete();
      await store();
      const rows = await warehouse.db('vehicle_label_distances');
      assert.deepEqual(
        rows.map((row) => [row.label, row.counted_seconds]).sort(),
        labels
          .slice(0, -1)
          .map((label) => [label, 3])
          .sort(),
      );
    });

    it('are named in no statement on the fixes of a lake that has none', async () => {
      const warehouse = await newWarehouse(engine);
      const statements = [];
      warehouse.db.on('query', ({ sql }) => sql.includes('fm_fixes') && statements.push(sql));
      await ingestDirectly(warehouse, hourlyLake(2));
      assert.ok(statements.some((sql) => /^(insert|load)/.test(sql)));
      assert.deepEqual(
        statements.filter((sql) => sql.includes('label')),
        [],
      );
      assert.deepEqual(await warehouse.db('vehicle_label_distances').pluck('label'), ['', '']);
    });
  });

  describe(`the hop across a period's finish on ${engine}`, () => {
    const early = { [`${first}/a.txt`]: [period('p', 0, 60), ...drive('v1', 50, 58), ...drive('v2', 50, 60)] };
    const later = { [`${second}/b.txt`]: [...drive('v1', 65, 70), ...drive('v2', 65, 70)] };
    const assertHops = async ({ db }, hops) => {
      const [v1, v2] = await db('vehicle_period_distances').orderBy('vehicle_id').pluck('border_distance_m');
      assertMetres(v1, hops * HOP_M, 'v1', 1);
      assert.deepEqual([v2, ...(await db('period_distances').pluck('total_border_distance_m'))], [0, v1]);
    };

    it('follows later fixes and breaks as they come and go, and the period is not measured again', async () => {
      const warehouse = await newWarehouse(engine);
      const folder = writeLake(early);
      const load = async (files) => ingestDirectly(warehouse, writeLake(files, folder));
      await load({});
      const measuredAt = await warehouse.db('period_distances').pluck('measured_at');
      await assertHops(warehouse, 0);
      await load(later);
      await assertHops(warehouse, 7);
      await load({ [`${second}/break.txt`]: [lifecycle('break_begin', 'v1', 62, 'b')] });
      await assertHops(warehouse, 0);
      await load({ [`${second}/break.txt`]: [], [`${second}/b.txt`]: drive('v1', 68, 70) });
      await assertHops(warehouse, 10);
      assert.deepEqual(await warehouse.db('period_distances').pluck('measured_at'), measuredAt);
    });

    it('follows fixes that come while the period is being measured', async () => {
      const warehouse = await newWarehouse(engine);
      const folder = writeLake(early);
      await loadLake(warehouse, await openLake(folder));
      const store = await staged(warehouse);
      await loadLake(warehouse, await openLake(writeLake(later, folder)));
      await foldChanges(warehouse);
      await store();
      await aggregate(warehouse);
      await assertHops(warehouse, 7);
    });
  });
}
