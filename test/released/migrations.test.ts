import assert from 'node:assert/strict';
import { createWarehouse, migrate, parseDatabaseUrl } from '../../activities/warehouse';
import { MIGRATIONS } from '../../activities/warehouse/migrations/list';
import { giveHeadStart } from '../../activities/warehouse/migrations/mysql-head-start';
import { afterTest } from '../support/after-test';
import { run } from '../support/command';
import { newDatabaseUrl, WAREHOUSE_ENGINES } from '../support/servers/shared-servers';
import { released, RELEASES } from './releases';

async function unmigrated(url) {
  const warehouse = await createWarehouse(parseDatabaseUrl(url), 'write');
  afterTest(() => warehouse.close());
  return warehouse;
}

/** A new database after these of today's migrations, and no others. */
async function after(engine, names) {
  const warehouse = await unmigrated(await newDatabaseUrl(engine));
  for (const name of names) assert.equal(await MIGRATIONS.get(name)(warehouse), undefined);
  return warehouse;
}

/** Each table's columns, keys and indexes in the server's own words, but for Knex's ledger. */
async function schemaOf({ db, engine }) {
  const select = (sql) => engine.selectArrays(db, sql, []);
  const catalogues = {
    sqlite: () => select("select tbl_name, sql from sqlite_master where type <> 'view'"),
    postgres: () =>
      select(`
        select table_name::text, concat_ws(' ', ordinal_position, column_name, data_type, character_maximum_length,
          datetime_precision, collation_name, is_nullable, column_default)
        from information_schema.columns join information_schema.tables using (table_schema, table_name)
        where table_schema = current_schema() and table_type = 'BASE TABLE'
        union all select tablename::text, indexdef from pg_indexes where schemaname = current_schema()`),
    async mysql() {
      const tables = await select("show full tables where table_type = 'BASE TABLE'");
      const rows = (await Promise.all(tables.map(([name]) => select(`show create table ${name}`)))).flat();
      // A table's default comes from the connection or the database. Columns that hold more than ASCII name their own.
      return rows.map(([name, sql]) => [name, sql.replace(/ DEFAULT CHARSET=.*/, '')]);
    },
  };
  const rows = await catalogues[engine.name]();
  return rows.filter(([table]) => !/^(fm_migrations|sqlite_)/.test(table)).sort();
}

const NOON = '2019-06-01 12:00:00.000';
const second = (n) => new Date(Date.UTC(2019, 5, 2, 0, 0, n)).toISOString().slice(0, 23).replace('T', ' ');
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const row = (beaten, gps_time, batch_key, more) => ({
  ...{ gps_time, batch_key, event_lag_ms: 0, lat: 52, lng: 13, beaten },
  ...more,
});
const rivalsAt = (time) => [row(0, time, 1), row(1, time, 2)];

/** The fixes of one vehicle after another, each with the mark that it must get. */
const VEHICLES = [
  // The least lag wins, then the least latitude, longitude and batch.
  [row(1, NOON, 1, { lat: 51 }), row(0, NOON, 2, { event_lag_ms: -1 })],
  [row(1, NOON, 1, { lng: 12 }), row(0, NOON, 2, { lat: 51 })],
  [row(1, NOON, 1), row(0, NOON, 2, { lng: 12 })],
  [row(1, NOON, 3), row(0, NOON, 1), row(1, NOON, 2)],
  // Neither another vehicle's fix nor one a millisecond away is a rival.
  [row(0, NOON, 2), row(0, '2019-06-01 12:00:00.001', 1)],
  [],
  ['1000-01-01 00:00:00.000', '1969-12-31 23:59:59.999', '9999-12-31 23:59:59.999'].flatMap(rivalsAt),
  // A file that came twice, across a midnight, and alone has one instant in its middle.
  times(21, (n) => (n === 15 ? [row(0, second(n - 10), 2)] : rivalsAt(second(n - 10)))).flat(),
  // More changes of the winner than one statement takes, and more vehicles than one query does.
  times(250, (n) => [
    row(n % 2, second(n), 1),
    row(1 - (n % 2), second(n), 2, { event_lag_ms: n % 2 ? -1 : 1 }),
  ]).flat(),
  ...times(1000, () => []),
  rivalsAt(NOON),
];
const FIXES = VEHICLES.flatMap((rows, n) => rows.map((own) => ({ vehicle_key: n + 1, ...own })));

const spelt = (fixes) =>
  fixes
    .map((one) => [one.vehicle_key, Date.parse(`${one.gps_time.replace(' ', 'T')}Z`), one.batch_key, one.beaten].join())
    .sort();

for (const engine of WAREHOUSE_ENGINES) {
  describe(`the released migrations on ${engine} @long`, function () {
    this.timeout(900_000);

    for (const format of Object.keys(RELEASES)) {
      it(`make the tables that they made in the release of format ${format}`, async () => {
        const url = await newDatabaseUrl(engine);
        const script = "require('fleetmeter').openWarehouse(process.argv[1]).then((warehouse) => warehouse.close())";
        await run(['-e', script, url], { bin: [process.execPath], cwd: (await released(format)).folder });
        const old = await unmigrated(url);
        const names = await old.db('fm_migrations').orderBy('id').pluck('name');
        assert.deepEqual([...MIGRATIONS.keys()].slice(0, names.length), names);
        const schema = await schemaOf(old);
        assert.ok(schema.some(([table, definition]) => table === 'fm_fixes' && /event_lag_ms/.test(definition)));
        assert.deepEqual(await schemaOf(await after(engine, names)), schema);
      });
    }

    if (/mysql|mariadb/.test(engine)) {
      it('make the same tables after a head start, wherever that was stopped', async () => {
        // A table's indexes are listed in the order in which they were made.
        const tablesOf = async (warehouse) =>
          (await schemaOf(warehouse)).map(([, sql]) => {
            const lines = sql.split(/,?\n/);
            return [lines.filter((line) => !/ KEY /.test(line)), lines.filter((line) => / KEY /.test(line)).sort()];
          });
        const expected = await tablesOf(await after(engine, [...MIGRATIONS.keys()]));
        for (const made of [1, 4, 8, 16, expected.length - 1, expected.length]) {
          const warehouse = await unmigrated(await newDatabaseUrl(engine));
          const { db } = warehouse;
          const names = [];
          db.on('query', ({ sql }) => names.push(...(/^create table (\w+)/.exec(sql)?.slice(1) ?? [])));
          await giveHeadStart(warehouse);
          assert.equal(names.length, expected.length);
          for (const name of names.slice(made)) await db.schema.dropTable(name);
          await migrate(warehouse);
          assert.deepEqual(await tablesOf(warehouse), expected, `after ${made} tables`);
          assert.deepEqual(await db('fm_migrations').orderBy('id').pluck('name'), [...MIGRATIONS.keys()]);
        }
      });
    }

    describe('005', () => {
      const markBeaten = MIGRATIONS.get('005-beaten-fixes');
      const cursor = ({ db }) => db('fm_settings').where('name', 'upgrade 005');
      const stoppedAt = ({ db }, key) => db('fm_settings').insert({ name: 'upgrade 005', value: String(key) });

      async function withFixes() {
        const warehouse = await after(engine, [...MIGRATIONS.keys()].slice(0, 4));
        const vehicles = VEHICLES.map((_, n) => ({ id: n + 1, organization_id: `org${n % 2}`, vehicle_id: `v${n}` }));
        await warehouse.db.batchInsert('fm_vehicles', vehicles, 400);
        const unmarked = FIXES.map((one) =>
          Object.fromEntries(Object.entries(one).filter(([key]) => key !== 'beaten')),
        );
        await warehouse.db.batchInsert('fm_fixes', unmarked, 400);
        return warehouse;
      }

      it('marks all but the best fix of each instant, and puts wrong marks right', async () => {
        const warehouse = await withFixes();
        assert.equal(await markBeaten(warehouse), undefined);
        assert.deepEqual(spelt(await warehouse.db('fm_fixes')), spelt(FIXES));

        await warehouse.db('fm_fixes').update({ beaten: warehouse.db.raw('1 - beaten') });
        await stoppedAt(warehouse, 0);
        assert.equal(await markBeaten(warehouse), undefined);
        assert.deepEqual(spelt(await warehouse.db('fm_fixes')), spelt(FIXES));
      });

      it('goes on behind the vehicle at which an upgrade was stopped, and then forgets the place', async () => {
        const warehouse = await withFixes();
        await markBeaten(warehouse);
        await warehouse.db('fm_fixes').update({ beaten: 0 });
        await stoppedAt(warehouse, 2);

        assert.equal(await markBeaten(warehouse), undefined);
        const expected = FIXES.map((one) => (one.vehicle_key > 2 ? one : { ...one, beaten: 0 }));
        assert.deepEqual(spelt(await warehouse.db('fm_fixes')), spelt(expected));
        assert.deepEqual(await cursor(warehouse), []);
      });
    });
  });
}
