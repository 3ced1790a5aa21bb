import assert from 'node:assert/strict';
import { openLake } from '../../../activities/lake/open-lake';
import { loadLake } from '../../../activities/library/load-lake';
import { aggregate } from '../../../activities/library/use-warehouse';
import { undoWithdrawal, withdrawPaths } from '../../../activities/loading/withdrawal';
import { DAY_MS } from '../../../activities/time/dates';
import { previewPruning, prunePositions } from '../../../activities/pruning';
import { readStatus } from '../../../activities/status';
import { deletePeriod, fix, hourFolder, lifecycle, period, writeLake } from '../../support/lakes';
import { WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { cleanTables, ingestDirectly, newWarehouse, publicTables } from '../../support/warehouses';

const DAY = 24 * 60;
/** Midnight after the first day. */
const BEFORE_MS = Date.UTC(2019, 5, 2);
const trip = (id, from, count, options) =>
  Array.from({ length: count + 1 }, (_, n) => fix(id, from + n, Number((52.4 + n * 0.005).toFixed(3)), options));
const FILES = {
  [`${hourFolder(0)}/old.txt`]: [period('old', 0, 30), ...trip('v', 0, 10), '{"lat": 52.4'],
  [`${hourFolder(11)}/late.txt`]: [
    period('straddling', 710, 740),
    ...trip('v', 710, 20),
    period('over', 700, 715, { org: 'b' }),
    ...trip('v', 700, 5, { org: 'b' }),
  ],
  [`${hourFolder(24)}/new.txt`]: [period('new', DAY, DAY + 30), ...trip('v', DAY, 10), 'no event'],
};
const distances = async ({ db }) =>
  (await db('vehicle_period_distances').orderBy('period_id')).map((row) => [row.period_id, row.distance_m]);
const prune = (warehouse, beforeMs, options) =>
  prunePositions(warehouse, beforeMs, { aggregate: () => aggregate(warehouse), ...options });
const positions = async ({ db }) => (await db('fm_fixes')).length;

for (const engine of WAREHOUSE_ENGINES) {
  describe(`pruning on ${engine}`, () => {
    it('deletes old positions, keeps a straddling period whole, and closes the others for good', async () => {
      const lake = writeLake(FILES);
      const warehouse = await newWarehouse(engine);
      await ingestDirectly(warehouse, lake);
      const before = await distances(warehouse);
      const { pruning, ...preview } = await previewPruning(warehouse, BEFORE_MS);
      assert.deepEqual(preview, { positions: 17, periods: 2, rejects: 1 });
      assert.deepEqual(await prune(warehouse, BEFORE_MS), { pruning, ...preview });
      assert.deepEqual(await warehouse.db('rejected_events').orderBy('path').pluck('content'), ['', 'no event']);

      const late = [
        ...trip('w', 0, 5),
        period('old', 0, 5, { at: 40 }),
        period('newcomer', 1, 9),
        lifecycle('break_begin', 'v', 2, 'b'),
        deletePeriod('old', 50),
      ];
      writeLake({ [`${hourFolder(0)}/later.txt`]: late }, lake);
      await warehouse.db('period_distances').update({ method_version: 0 });
      await ingestDirectly(warehouse, lake, { force: true });
      await prune(warehouse, BEFORE_MS - DAY_MS);
      assert.deepEqual([await distances(warehouse), await positions(warehouse)], [before, 32]);
      assert.deepEqual(await warehouse.db('rejected_events').orderBy('path').pluck('content'), ['', 'no event']);
      const { stale, warnings } = await readStatus(warehouse);
      assert.deepEqual(stale, { periods: [], pendingChanges: 0 });
      assert.deepEqual(warnings.find(({ code }) => code === 'pruned_passed_over').examples, [
        '7 records in 2019/06/01/12/later.txt',
        'period newcomer of org: created or moved since',
        'period old of org: deleted since, and still counted',
      ]);

      writeLake({ [`${hourFolder(11)}/more.txt`]: trip('w', 711, 3) }, lake);
      await ingestDirectly(warehouse, lake);
      assert.equal((await warehouse.db('period_distances').where('period_id', 'straddling').first()).vehicles, 2);
    });

    it('closes no period before what has been loaded for it is measured', async () => {
      const lake = writeLake(FILES);
      const warehouse = await newWarehouse(engine);
      await ingestDirectly(warehouse, lake);
      const lateBreak = [lifecycle('break_begin', 'v', 2, 'b'), lifecycle('break_end', 'v', 5, 'b')];
      await loadLake(warehouse, await openLake(writeLake({ [`${hourFolder(0)}/break.txt`]: lateBreak }, lake)));
      await prune(warehouse, BEFORE_MS);
      const { vehicle_period_distances } = await cleanTables(lake);
      assert.deepEqual((await publicTables(warehouse)).vehicle_period_distances, vehicle_period_distances);
    });

    it('can be stopped, and is finished by the next', async () => {
      const many = Array.from({ length: 45_000 }, (_, n) => fix(`v${n % 2}`, n / 100, 52.4));
      const warehouse = await newWarehouse(engine);
      await ingestDirectly(warehouse, writeLake({ [`${hourFolder(0)}/many.txt`]: many }));
      const stop = new AbortController();
      await assert.rejects(prune(warehouse, BEFORE_MS, { signal: stop.signal, onProgress: () => stop.abort() }));
      assert.equal(await positions(warehouse), 24_999);
      await prune(warehouse, BEFORE_MS);
      assert.deepEqual([await positions(warehouse), await warehouse.db('fm_batches')], [0, []]);
    });

    if (engine === 'sqlite') return;
    it('is not undone by a load that was under way', async () => {
      const lake = await openLake(writeLake(FILES));
      const warehouse = await newWarehouse(engine);
      let pruned;
      async function* read(path) {
        await (pruned ??= prune(warehouse, BEFORE_MS));
        yield* lake.read(path);
      }
      await loadLake(warehouse, { ...lake, read }, { to: '2019-06-01T12' });
      assert.equal(await positions(warehouse), 0);
    });
  });

  describe(`a withdrawn file on ${engine}`, () => {
    it('gives nothing until its content changes, or that is undone', async () => {
      const [path, kept] = [
        `${hourFolder(0)}/50%_é🚌.txt`,
        { [`${hourFolder(0)}/kept.txt`]: [period('p', 0, 30), ...trip('v', 0, 10)] },
      ];
      const content = [
        ...trip('v', 0, 10, { lng: 13.3 }),
        ...trip('w', 0, 3),
        period('q', 0, 9),
        lifecycle('break_begin', 'v', 2, 'b'),
        'no',
      ];
      const folder = writeLake({ ...kept, [path]: content });
      const [warehouse, lake] = [await newWarehouse(engine), await openLake(folder)];
      await ingestDirectly(warehouse, folder);
      await assert.rejects(withdrawPaths(warehouse, lake, [path, '2019/06/0']), /has a file 2019\/06\/0\. /);
      await withdrawPaths(warehouse, lake, [path]);
      writeLake({ [path]: content }, folder);
      assert.equal((await ingestDirectly(warehouse, folder, { force: true })).withdrawn, 1);
      assert.deepEqual(await publicTables(warehouse), await cleanTables(writeLake(kept)));

      writeLake({ [path]: trip('x', 0, 3) }, folder);
      await ingestDirectly(warehouse, folder);
      assert.deepEqual(await publicTables(warehouse), await cleanTables(folder));
      assert.equal((await withdrawPaths(warehouse, null, ['2019/06'])).length, 2);
      assert.equal((await ingestDirectly(warehouse, folder)).withdrawn, 2);
      await undoWithdrawal(warehouse, ['2019']);
      await ingestDirectly(warehouse, folder);
      assert.deepEqual(await publicTables(warehouse), await cleanTables(folder));
    });
  });
}
