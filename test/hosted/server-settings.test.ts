import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { openWarehouse } from '../../index';
import { afterTest } from '../support/after-test';
import { exits, ingestArgs, startCommand, until } from '../support/command';
import { takeLock } from '../support/hold';
import { drive, fix, hourFolder, hourlyLake, lifecycle, period, writeLake } from '../support/lakes';
import { sharedTemporal } from '../support/servers/shared-servers';
import { cleanTables, connect, ingestDirectly, publicTables } from '../support/warehouses';
import { newAccount, newLoader, onEachServer } from './accounts';

const lakeOf = (events) => writeLake({ [`${hourFolder(0)}/events.txt`]: events });
const EXOTIC_IDS = [
  period('é🕐', 0, 9),
  ...['bus🚌', 'bus🚐', 'bus?', 'Бус', "a\\'b"].flatMap((id) => drive(id, 0, 3)),
];

/** The shared settings turn the binary log off. */
const withBinaryLog = (engine) =>
  engine === 'postgres' ? {} : { args: ['--log-bin=binlog', '--server-id=1', '--sync-binlog=0'] };

onEachServer(
  'a hosted server',
  (engine, server) => {
    async function setGlobal(name, value) {
      if (engine === 'postgres') {
        const apply = async (change, isInForce) => {
          // An administrator's own session is read-only too, by default, but ALTER SYSTEM is allowed in it.
          await server().admin(`alter system ${change}`);
          await server().admin('select pg_reload_conf()');
          await until(async () => ((await server().admin(`show ${name}`))[0][name] === value) === isInForce, name);
        };
        const undo = () => apply(`reset ${name}`, false);
        afterTest(undo);
        return apply(`set ${name} = '${value}'`, true).then(() => undo);
      }
      const [{ before }] = await server().admin(`select @@global.${name} as \`before\``);
      const undo = () => server().admin(`set global ${name} = ${JSON.stringify(before)}`);
      afterTest(undo);
      return server()
        .admin(`set global ${name} = ${JSON.stringify(value)}`)
        .then(() => undo);
    }
    const makeReadOnly = () =>
      engine === 'postgres' ? setGlobal('default_transaction_read_only', 'on') : setGlobal('read_only', 1);

    async function assertLoads(url, lake) {
      const warehouse = await connect(url);
      await ingestDirectly(warehouse, lake);
      assert.deepEqual(await publicTables(warehouse), await cleanTables(lake));
      return warehouse;
    }

    it("keeps ids and rows exact, whatever the server's defaults", async () => {
      const { url, name, adminUrl } = await newLoader(server());
      if (engine === 'postgres') {
        for (const setting of [
          "client_encoding = 'LATIN1'",
          "datestyle = 'German'",
          'standard_conforming_strings = off',
        ]) {
          await server().admin(`alter role ${name} set ${setting}`);
        }
      } else {
        const others = "sql_select_limit = 1, sql_safe_updates = 1, max_join_size = 1, completion_type = 'RELEASE'";
        await setGlobal(
          'init_connect',
          `SET NAMES utf8; SET autocommit = 0, sql_mode = 'NO_BACKSLASH_ESCAPES', ${others}`,
        );
        if (engine === 'mysql') await setGlobal('sql_require_primary_key', 1);
      }
      const lake = lakeOf(EXOTIC_IDS);
      await assertLoads(url, lake);
      // Read by an account that none of it applies to, since a wrong encoding can undo itself on the way back.
      assert.deepEqual(await publicTables(adminUrl), await cleanTables(lake));
    });

    it('is waited for while it is read-only in mid-run, as in a failover', async () => {
      const { url, adminUrl } = await newLoader(server());
      const lake = hourlyLake(3);
      const { db } = await connect(url);
      const held = await db.transaction();
      afterTest(() => held.isCompleted() || held.rollback());
      await takeLock(held, 'hour 2019-06-01T12');
      const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address };
      const command = startCommand(ingestArgs(lake, url, '--json', '--concurrency', '1'), { env });
      await until(() => db('fm_runs').first(), 'the run to begin');
      const endFailover = await makeReadOnly();
      await held.rollback();
      await command.prints(/Trying again after: Cannot write just now/);
      await endFailover();
      assert.equal((await exits(command)).json.files.failed, 0);
      assert.deepEqual(await publicTables(adminUrl), await cleanTables(lake));
    });

    it('is waited for while it is read-only and the tables are still to be made', async () => {
      const { url } = await newLoader(server());
      const endFailover = await makeReadOnly();
      await Promise.all([assertLoads(url, hourlyLake(1)), sleep(1000).then(endFailover)]);
    });

    it('frees the connections that it leaves unanswered while it is frozen, but not those that are slow', async () => {
      const { db, aside } = await connect(`${await server().createDatabase()}?connect_timeout=1&connection_limit=3`);
      const pause = (pool, seconds) => pool.raw(`select ${engine === 'postgres' ? 'pg_sleep' : 'sleep'}(${seconds})`);
      await Promise.all([pause(db, 7), pause(db, 0), pause(aside, 0)]);
      const thaw = await server().freeze();
      afterTest(thaw);
      const stuck = [pause(db, 0), db.transaction((transaction) => pause(transaction, 0)), pause(aside, 0)];
      const given = { message: /^Cannot reach the database/, retryable: true };
      await Promise.all(stuck.map((statement) => assert.rejects(statement, given)));
      assert.equal(db.client.pool.numUsed(), 0);
      thaw();
      await until(() => db('fm_files').then(Array.isArray, () => false), 'an answer');
    });

    if (engine === 'postgres') {
      it('names an encoding that cannot hold an id, and a time limit that is too short', async () => {
        await server().admin(
          "create database latin template template0 encoding 'LATIN1' locale_provider libc locale 'C'",
        );
        const url = Object.assign(new URL(await server().createDatabase()), { pathname: '/latin' }).href;
        await assert.rejects(ingestDirectly(await connect(url), lakeOf(EXOTIC_IDS)), /ENCODING 'UTF8'/);
        const { db } = await connect(`${url}?options=-c statement_timeout=1000`);
        await assert.rejects(db.raw('select pg_sleep(60)'), /raise statement_timeout/);
      });
      return;
    }

    it('takes long rejects and ids within a max_allowed_packet of 1M, and names it for what cannot fit', async () => {
      await setGlobal('max_allowed_packet', 1024 * 1024);
      const long = (n) => `${n}`.padEnd(255, '界');
      const events = Array.from({ length: 600 }, (_, n) => [
        `${n} ${'界"'.repeat(200)}${'界'.repeat(900)}`,
        fix(long(n), 1, 52, { org: long(0) }),
        { ...lifecycle('break_begin', long(n), 2, long(n)), organization_id: long(0) },
        period(long(n), 100, 101, { org: long(0) }),
      ]);
      const lake = lakeOf([
        period(long(1000), 0, 9, { org: long(0) }),
        ...events.flatMap((four, n) => four.slice(0, n < 9 ? 4 : 3)),
      ]);
      const { db } = await assertLoads((await newLoader(server())).url, lake);
      for (const bytes of [600_000, 8_000_000]) {
        await assert.rejects(db('fm_settings').insert({ name: 'large', value: randomBytes(bytes).toString('hex') }), {
          message: /Raise the server's max_allowed_packet/,
          retryable: false,
        });
      }
    });

    it('names binlog_format=STATEMENT, and loads once that is changed', async () => {
      const { url } = await newAccount(server(), await server().createDatabase(), 'all');
      const undo = await setGlobal('binlog_format', 'STATEMENT');
      await assert.rejects(openWarehouse(url), { message: /binlog_format to ROW or MIXED/, retryable: false });
      await undo();
      await assertLoads(url, hourlyLake(1));
    });
  },
  withBinaryLog,
);
