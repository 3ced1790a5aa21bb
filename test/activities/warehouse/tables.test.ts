import assert from 'node:assert/strict';
import { MIGRATIONS } from '../../../activities/warehouse/migrations/list';
import { openWarehouse } from '../../../index';
import { assertMetres } from '../../support/assert-expected';
import { deletePeriod, drive, fix, HOP_M, hourFolder, lifecycle, minute, period, writeLake } from '../../support/lakes';
import { familyOf, newDatabaseUrl, WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { connect, ingestDirectly, newWarehouse, publicTables, using } from '../../support/warehouses';

const lakeOf = (events) => writeLake({ [`${hourFolder(0)}/events.txt`]: events });
const values = (rows) => rows.map((row) => Object.values(row).slice(1));

for (const engine of WAREHOUSE_ENGINES) {
  describe(`the public tables on ${engine}`, () => {
    it('describe vehicles, periods and breaks', async () => {
      const warehouse = await newWarehouse(engine);
      await ingestDirectly(
        warehouse,
        lakeOf([
          ...[
            period('kept', 0, 10),
            period('gone', 0, 10),
            deletePeriod('gone', 3),
            deletePeriod('gone', 4),
            deletePeriod('ghost', 1),
          ],
          ...[lifecycle('register', 'back', 0), lifecycle('deregister', 'back', 1), lifecycle('register', 'back', 2)],
          ...[
            lifecycle('register', 'left', 0),
            lifecycle('deregister', 'left', 1),
            lifecycle('deregister', 'ghost', 1),
          ],
          ...drive('v1', 0, 10),
          ...[
            lifecycle('break_begin', 'v1', 2, 'a'),
            lifecycle('break_begin', 'v1', 3, 'a'),
            lifecycle('break_end', 'v1', 4, 'a'),
          ],
          ...[lifecycle('break_begin', 'v1', 9, 'b'), lifecycle('break_end', 'v1', 6, 'c')],
          ...[lifecycle('break_begin', 'v1', 7, 'd'), lifecycle('break_end', 'v1', 6, 'd')],
        ]),
      );
      const tables = await publicTables(warehouse);
      assert.deepEqual(values(tables.vehicles), [
        ['back', minute(2), null, minute(0)],
        ['left', minute(0), minute(1), minute(0)],
        ['v1', null, null, null],
      ]);
      assert.deepEqual(values(tables.operating_periods), [
        ['gone', minute(0), minute(10), minute(-10), minute(3), null, null],
        ['kept', minute(0), minute(10), minute(-10), null, null, null],
      ]);
      assert.deepEqual(values(tables.vehicle_breaks), [
        ['v1', 'a', minute(2), minute(4), 'complete'],
        ['v1', 'b', minute(9), null, 'no_end'],
        ['v1', 'c', null, minute(6), 'no_begin'],
        ['v1', 'd', minute(7), minute(6), 'reversed'],
      ]);
      const [row] = tables.vehicle_period_distances;
      assert.deepEqual([row.fixes, row.break_seconds], [11, 180]);
      assertMetres(row.distance_m, 7 * HOP_M, 'distance', 0.1);
      assertMetres(row.break_distance_m, 3 * HOP_M, 'break distance', 0.1);
    });

    it("find one vehicle's fixes in one period by the key, with no scan", async () => {
      const warehouse = await newWarehouse(engine);
      const fixes = Array.from({ length: 20_000 }, (_, n) => fix(`v${n % 20}`, n / 20, 52 + n * 1e-5));
      await ingestDirectly(warehouse, lakeOf(fixes));
      if (engine === 'postgres') await warehouse.db.raw('analyze');
      else if (engine !== 'sqlite') await warehouse.db.raw('analyze table fm_fixes, fm_vehicles');
      const query = `select * from vehicle_locations where organization_id = 'org' and vehicle_id = 'v7'
        and gps_time between '2019-06-01 13:00:00' and '2019-06-01 13:30:00'`;
      const [explain, keyed, scan] = {
        mysql: [
          'explain format=tree',
          /range scan on f using PRIMARY over \(vehicle_key = \d+ AND .*gps_time/,
          /Table scan|Materialize/,
        ],
        mariadb: ['explain', /"table":"f","type":"range".*?"key":"PRIMARY","key_len":"11"/, /"type":"(ALL|index)"/],
        postgres: ['explain', /Index Cond: \(\(vehicle_key = v.id\) AND \(gps_time >=/, /Seq Scan on fm_fixes/],
        sqlite: ['explain query plan', /SEARCH f USING PRIMARY KEY \(vehicle_key=\? AND gps_time>/, /SCAN/],
      }[familyOf(engine)];
      const plan = JSON.stringify(
        await warehouse.db
          .raw(`${explain} ${query}`)
          .then((found) => found.rows ?? (engine === 'sqlite' ? found : found[0])),
      );
      assert.match(plan, keyed);
      assert.doesNotMatch(plan, scan);
    });

    it('are made once when several processes start together', async () => {
      const url = await newDatabaseUrl(engine);
      const [warehouse] = await Promise.all([connect(url), connect(url), connect(url)]);
      assert.deepEqual(await warehouse.db('fm_migrations').orderBy('id').pluck('name'), [...MIGRATIONS.keys()]);
    });

    it("are not made over a table of someone else's", async () => {
      const url = await newDatabaseUrl(engine);
      await using(url, async ({ db }) => {
        await db('fm_migrations').delete();
        await db.schema
          .dropTable('fm_settings')
          .dropView('vehicles')
          .createTable('vehicles', (table) => table.text('plate'));
      });
      await assert.rejects(openWarehouse(url), /already has a table "\w+" that Fleetmeter did not make/);
    });

    it('are left alone when a newer Fleetmeter has migrated them', async () => {
      const url = await newDatabaseUrl(engine);
      await using(url, ({ db }) => db('fm_migrations').insert({ name: '999-future' }));
      for (const readOnly of [false, true]) await assert.rejects(openWarehouse(url, { readOnly }), /newer Fleetmeter/);
    });
  });
}
