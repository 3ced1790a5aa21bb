import assert from 'node:assert/strict';
import { join } from 'node:path';
import { MYSQL_RIGHTS } from '../../activities/warehouse/engines/mysql';
import { openWarehouse } from '../../index';
import { exits, ingestArgs, run, startCommand } from '../support/command';
import { readDoc } from '../support/docs';
import { drive, hourFolder, hourlyLake, lifecycle, writeLake } from '../support/lakes';
import { PASSWORD } from '../support/servers/database-server';
import { runSql } from '../support/servers/run-sql';
import { sharedTemporal } from '../support/servers/shared-servers';
import { cleanTables, connect, ingestDirectly, publicTables, using } from '../support/warehouses';
import { databaseOf, newAccount, newLoader, onEachServer, PASSWORD_PARTS } from './accounts';

const VIEWS = ['vehicle_locations', 'vehicles', 'vehicle_breaks', 'source_files', 'failed_files', 'rejected_events'];

const fullLake = () =>
  writeLake({ [`${hourFolder(0)}/more.txt`]: [lifecycle('break_begin', 'v1', 2, 'b'), 'no event'] }, hourlyLake(2));
const load = (url, lake) => using(url, (warehouse) => ingestDirectly(warehouse, lake));
const read = (url) => openWarehouse(url, { readOnly: true }).then((warehouse) => warehouse.close());
const temporal = async () => ({ TEMPORAL_ADDRESS: (await sharedTemporal()).address });

/** Runs the statements of the manual's block of that title, for these names. */
async function followManual(server, url, title, names) {
  const block = readDoc('docs/databases.md').split(`-- ${title}\n`)[1].split('```')[0];
  const own = block
    .replace(/\b(fleet|fleetmeter|analyst)\b/g, (word) => names[word])
    .replaceAll("'a password'", () => `'${PASSWORD}'`);
  for (const sql of own.split(';').filter((text) => text.trim())) await server.admin(sql, databaseOf(url));
}

onEachServer('an account', (engine, server) => {
  let lake, clean;
  before(async () => (clean = await cleanTables((lake = fullLake()))));

  it('connects by a URL as other tools write it, also through a socket', async () => {
    const { url, name } = await newLoader(server());
    const { host, pathname, password, port } = new URL(url);
    const [scheme, driver] = engine === 'postgres' ? ['postgresql', 'psycopg2'] : ['mysql', 'pymysql'];
    const socket = engine === 'postgres' ? server().folder : join(server().folder, 'socket');
    await load(`${scheme}+${driver}://${name}:${password}@${host}${pathname}?charset=latin1&connect_timeout=30`, lake);
    for (const other of [
      `jdbc:${scheme}://${host}${pathname}?user=${name}&password=${password}&sslmode=prefer`,
      `${scheme}://${name}:${password}@${pathname}?host=${socket}&port=${port}`,
    ]) {
      assert.deepEqual(await publicTables(other), clean);
    }
  });

  it("loads and reads with just the manual's rights, and is told them when it has fewer", async () => {
    const url = await server().createDatabase();
    const suffix = databaseOf(url).slice(-6);
    const names = {
      fleet: engine === 'postgres' ? 'tracks' : databaseOf(url),
      fleetmeter: `l${suffix}`,
      analyst: `a${suffix}`,
    };
    await followManual(server(), url, engine === 'postgres' ? 'PostgreSQL' : 'MySQL and MariaDB', names);
    const search = engine === 'postgres' ? 'schema=tracks' : '';
    const [loader, analyst] = [names.fleetmeter, names.analyst].map(
      (username) => Object.assign(new URL(url), { username, search }).href,
    );
    const changing = fullLake();
    await run(ingestArgs(changing, loader), { env: await temporal() });
    await load(loader, writeLake({ [`${hourFolder(0)}/more.txt`]: drive('v2', 0, 5) }, changing));
    assert.equal((await run(['status', '--json', '--database', analyst])).json.totals.files, 3);
    assert.deepEqual(await publicTables(analyst), await cleanTables(changing));

    const toLoad =
      engine === 'postgres'
        ? /Loading needs.*GRANT USAGE, CREATE ON SCHEMA tracks/
        : new RegExp(`Loading needs: GRANT ${MYSQL_RIGHTS.write} ON`);
    await assert.rejects(load(analyst, fullLake()), { retryable: false });
    await assert.rejects(load(analyst, writeLake({ [`${hourFolder(0)}/new.txt`]: drive('v3', 0, 2) }, changing)), {
      message: toLoad,
    });

    const stranger = await newAccount(server(), analyst);
    const grant = engine === 'postgres' ? 'usage on schema tracks' : 'select on period_distances';
    await server().admin(`grant ${grant} to ${stranger.name}`, databaseOf(url));
    await assert.rejects(
      read(stranger.url),
      ({ message }) => /Reading needs: .*GRANT SELECT ON/.test(message) && !/load/i.test(message),
    );
  });

  it('works within a limit of three connections', async () => {
    const clause = engine === 'postgres' ? 'connection limit 3' : 'with max_user_connections 3';
    const { url, adminUrl } = await newLoader(server(), clause);
    const files = Array.from({ length: 12 }, (_, n) => [`${hourFolder(n)}/own.txt`, drive(`own-${n}`, 0, 20)]);
    const wide = writeLake(Object.fromEntries(files), hourlyLake(12));
    const { stderr } = await exits(
      startCommand(ingestArgs(wide, url, '--concurrency', '8'), { env: await temporal() }),
    );
    assert.doesNotMatch(stderr, /Trying again/);
    assert.deepEqual(await publicTables(adminUrl), await cleanTables(wide));
  });

  if (engine === 'postgres') {
    it('says where the tables are, when they are in a schema of their own', async () => {
      const { url, adminUrl } = await newLoader(server());
      await load(`${url}?schema=Fleet "1"?`, lake);
      const analyst = await newAccount(server(), url);
      const where = /schema "Fleet ""1""\?" holds a warehouse.* schema=Fleet%20%221%22%3F in the URL/;
      await assert.rejects(read(adminUrl), { message: where });
      await assert.rejects(read(`${analyst.url}?schema=Fleet "1"?`), { message: /after GRANT USAGE ON SCHEMA/ });
      await assert.rejects(openWarehouse(analyst.url), { message: /Not allowed.*add schema=NAME/ });
      assert.deepEqual(await publicTables(`${adminUrl}?schema=Fleet%20%221%22%3F`), clean);
    });

    it('keeps two schemas of one database apart', async () => {
      const { url } = await newLoader(server());
      await load(url, lake);
      const other = hourlyLake(1);
      await load(`${url}?schema=other`, other);
      assert.deepEqual(await publicTables(url), clean);
      assert.deepEqual(await publicTables(`${url}?schema=other`), await cleanTables(other));
    });

    it("mends views that are gone, and names those that are another role's and cannot read", async () => {
      const { url, adminUrl, name } = await newLoader(server());
      await load(url, lake);
      await runSql(url, 'drop view vehicles');
      const other = await newAccount(server(), url);
      await runSql(adminUrl, `alter view source_files owner to ${other.name}`);
      await assert.rejects(openWarehouse(url), { message: /view source_files .* restore.*must be owner/ });
      await runSql(adminUrl, `grant ${other.name} to ${name}`);
      assert.deepEqual(await publicTables(url), clean);
    });
    return;
  }

  it('needs each of the rights that the manual lists', async () => {
    assert.ok(readDoc('docs/databases.md').toUpperCase().includes(`GRANT ${MYSQL_RIGHTS.write} ON`));
    const rights = MYSQL_RIGHTS.write.split(', ');
    for (const lacking of rights) {
      const others = rights.filter((right) => right !== lacking).join();
      const { url } = await newAccount(server(), await server().createDatabase(), others);
      const loadAndMend = () =>
        load(url, lake).then(() => runSql(url, 'create or replace view vehicles as select 1 as id'));
      await assert.rejects(loadAndMend(), lacking === 'DROP' ? /DROP command denied/ : /Loading needs: GRANT/, lacking);
    }
  });

  it('says which setting to change when one connection is all that it may have', async () => {
    const { url } = await newLoader(server(), 'with max_user_connections 1');
    await assert.rejects(openWarehouse(url), { message: /No connection is free.*Raise max_user_connections/ });
  });

  describe('that has restored a dump of another', () => {
    /** Loaded by an account that is then removed, as on a new server. */
    async function restored() {
      const first = await newLoader(server());
      await load(first.url, lake);
      await server().admin(`drop user ${first.name}`);
      return { ...(await newAccount(server(), first.url, MYSQL_RIGHTS.write)), adminUrl: first.adminUrl };
    }

    it("mends the views of the account that is gone, and keeps the analysts' rights on them", async () => {
      const { url } = await restored();
      const analyst = await newAccount(server(), url);
      await server().admin(`grant select on vehicles to ${analyst.name}`, databaseOf(url));
      const reader = await openWarehouse(url, { readOnly: true });
      const error = await reader.db('vehicles').catch((found) => found);
      await reader.close();
      assert.match(error.message, /^A view is broken.*restore under another account/);
      assert.doesNotMatch(error.message, /Check the user|Zq7/);

      assert.deepEqual(await publicTables(await connect(url)), clean);
      assert.deepEqual(await runSql(analyst.url, 'select id from vehicles'), [{ id: 'v1' }]);
    });

    it('mends the placeholders that a dump leaves when it may not make the views', async () => {
      const { url, adminUrl } = await newLoader(server());
      await load(url, lake);
      // MySQL's dumps stand in a view of ones, MariaDB's one of nulls, and older ones a table. The first is dropped.
      await runSql(adminUrl, `drop view ${VIEWS.join()}`);
      await runSql(url, 'create view vehicles as select 1 as organization_id, 1 as id');
      await runSql(url, 'create view vehicle_breaks as select null as organization_id, null as id');
      await runSql(url, 'create table source_files (path tinyint not null)');
      assert.deepEqual(await publicTables(url), clean);
    });

    it('names the cause when it may not mend them, or when a view has become a table with rows', async () => {
      const { url, adminUrl } = await restored();
      const lesser = await newAccount(server(), url, 'select, insert, update, delete');
      const error = await openWarehouse(lesser.url).catch((found) => found);
      assert.match(error.message, /^The view \w+ .* restore under another account.*GRANT .*CREATE VIEW/);
      assert.doesNotMatch(error.message, PASSWORD_PARTS);

      await runSql(adminUrl, 'drop view vehicles');
      await runSql(adminUrl, "create table vehicles as select 'kept' as id");
      await assert.rejects(openWarehouse(url), /"vehicles" is a table/);
      assert.deepEqual(await runSql(url, 'select id from vehicles'), [{ id: 'kept' }]);
    });
  });
});
