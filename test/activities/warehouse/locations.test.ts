import assert from 'node:assert/strict';
import { fixesOfRows, sliceFixes } from '../../../activities/fixes';
import { openLake } from '../../../activities/lake/open-lake';
import { loadLake } from '../../../activities/library/load-lake';
import { aggregate } from '../../../activities/library/use-warehouse';
import { MIGRATIONS } from '../../../activities/warehouse/migrations/list';
import { migrate } from '../../../activities/warehouse/schema';
import { fix, hourFolder, writeLake } from '../../support/lakes';
import { familyOf, WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { ingestDirectly, newWarehouse } from '../../support/warehouses';

/** Three files that overlap and disagree, as snapshots of a feed do. */
const snapshots = (shift) =>
  Object.fromEntries(
    [0, 1, 2].map((file) => [
      `${hourFolder(file)}/events.txt`,
      Array.from({ length: 1500 }, (_, n) =>
        fix(`v${n % 2}`, file * 400 + n, 52 + ((n + file * shift) % 3) / 100, { at: 2000 + ((n * file) % 2) }),
      ),
    ]),
  );

/** What the view gives by comparing every fix with the others of its instant, as it does while changes wait to be folded. */
async function compared({ db }) {
  const change = { organization_id: 'none', kind: 'period', subject_id: 'none' };
  await db('fm_changes').insert(change);
  const rows = await locations({ db });
  await db('fm_changes').where(change).delete();
  return rows;
}
const locations = ({ db }) => db('vehicle_locations').orderBy(['vehicle_id', 'gps_time']);

for (const engine of WAREHOUSE_ENGINES) {
  describe(`vehicle_locations on ${engine}`, () => {
    it('has the one best fix of each instant: once loaded, once aggregated, and once the winners have gone', async () => {
      const [warehouse, lake] = [await newWarehouse(engine), writeLake({})];
      for (const files of [snapshots(1), snapshots(2), { [`${hourFolder(0)}/events.txt`]: '' }]) {
        await loadLake(warehouse, await openLake(writeLake(files, lake)));
        const loaded = await locations(warehouse);
        assert.equal(loaded.length, Object.keys(files).length === 3 ? 2300 : 1900);
        await aggregate(warehouse);
        assert.deepEqual(await warehouse.db('fm_changes'), []);
        assert.deepEqual(await locations(warehouse), loaded);
        assert.deepEqual(await compared(warehouse), loaded);
      }
    });

    it('has one fix of an instant where files only touch, or one spans several others', async () => {
      const warehouse = await newWarehouse(engine);
      const minutes = [
        [0, 1],
        [1, 2],
        [3, 4],
        [5, 8, 12],
        [6, 7],
        [8, 9],
        [10, 11],
        [12, 13],
        [14, 15],
      ];
      const files = minutes.map((own, n) => [
        `${hourFolder(0)}/${n}.txt`,
        own.map((minute) => fix('v', minute, 52 + n / 1000)),
      ]);
      await ingestDirectly(warehouse, writeLake(Object.fromEntries(files)));
      const rows = await locations(warehouse);
      assert.equal(rows.length, 16);
      assert.deepEqual(rows, await compared(warehouse));
    });

    it('finds an hour of all vehicles by a range @long', async () => {
      const warehouse = await newWarehouse(engine);
      const { db } = warehouse;
      const hour = (h) => [
        `${hourFolder(h)}/events.txt`,
        Array.from({ length: 400 }, (_, n) => fix(`v${n % 10}`, h * 60 + n / 7, 52)),
      ];
      await ingestDirectly(warehouse, writeLake(Object.fromEntries(Array.from({ length: 100 }, (_, h) => hour(h)))));
      const family = familyOf(engine);
      if (family !== 'sqlite')
        await db.raw(family === 'postgres' ? 'vacuum analyze' : 'analyze table fm_fixes, fm_vehicles');
      const query =
        "select * from vehicle_locations where gps_time between '2019-06-02 13:00:00' and '2019-06-02 13:59:59'";
      if (family === 'sqlite') {
        assert.match(
          JSON.stringify(await db.raw(`explain query plan ${query}`)),
          /SEARCH f USING PRIMARY KEY \(vehicle_key=\? AND gps_time>/,
        );
      } else if (family === 'postgres') {
        const plan = JSON.stringify((await db.raw(`explain ${query}`)).rows);
        assert.match(plan, /Index Cond: [^"]*gps_time >=/);
        assert.doesNotMatch(plan, /Seq Scan on fm_fixes/);
      } else {
        // MySQL chooses the range anew for each vehicle, so its plan does not show it. What it read does.
        const read = await db.transaction(async (session) => {
          const reads = async () =>
            (await session.raw("show session status like 'Handler_read%'"))[0].reduce(
              (sum, { Value }) => sum + Number(Value),
              0,
            );
          const before = await reads();
          assert.equal((await session.raw(query))[0].length, 400);
          return (await reads()) - before;
        });
        assert.ok(read < 2000, `${read} rows of 40,000 were read`);
      }
    });
  });
}

for (const engine of ['mysql', 'postgres', 'sqlite']) {
  describe(`the upgrade that marks beaten fixes on ${engine} @long`, () => {
    it('works in pieces, says how far it is, and goes on after a stop', async () => {
      const warehouse = await newWarehouse(engine);
      const { db } = warehouse;
      await db('fm_vehicles').insert([1, 2, 3].map((n) => ({ organization_id: 'org', vehicle_id: `v${n}` })));
      // Each vehicle's first instant has a second row.
      for (const [key, count] of [
        [1, 10],
        [2, 500_000],
        [3, 10],
      ]) {
        const rows = Float64Array.from(
          { length: count * 6 },
          (_, i) => [key, Math.max(Math.floor(i / 6), 1) * 1000, 1 + Number(i < 6), 0, 52, 13][i % 6],
        );
        const fixes = fixesOfRows(rows, ['vehicle', 'atMs', 'batch', 'lagMs', 'lat', 'lng']);
        const size = warehouse.engine.fixesPerInsert;
        for (let i = 0; i < count; i += size) await warehouse.engine.insertFixes(db, sliceFixes(fixes, i, i + size));
      }
      await db('fm_migrations').where('name', '>=', '005').delete();
      await db.schema.alterTable('fm_batches', (table) => table.dropIndex([], 'fm_batches_index_1'));

      const beaten = () => db('fm_fixes').where('beaten', 1).orderBy('vehicle_key').pluck('vehicle_key');
      // The later ones have made their tables already.
      const upToBeaten = new Map([...MIGRATIONS].filter(([name]) => name < '008'));
      const stop = { onNotice: (line) => assert.fail(line) };
      await assert.rejects(migrate(warehouse, stop, upToBeaten), /Upgrading .*: 66%/);
      assert.deepEqual(await beaten(), [1, 2]);
      await migrate(warehouse, {}, upToBeaten);
      assert.deepEqual(await beaten(), [1, 2, 3]);
    });
  });
}
