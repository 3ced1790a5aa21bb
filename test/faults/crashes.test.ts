import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { exits, ingestArgs, run, startCommand, until } from '../support/command';
import { holdLedgerEntry, holdLock } from '../support/hold';
import { hourFolder, hourlyLake } from '../support/lakes';
import { runSql } from '../support/servers/run-sql';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { cleanTables, newWarehouse, publicTables } from '../support/warehouses';
import { temporalClient } from '../support/workflows';

/** The processes that have `mark` in their environment, which children inherit wherever they go. Linux only. */
function marked(mark) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/environ`, 'latin1').includes(mark);
    } catch {
      return false;
    }
  });
}

describe('a command that is ended in mid-run', () => {
  let lake;
  before(() => (lake = hourlyLake(3)));

  async function assertNextRunMends(url, options) {
    const next = await run(ingestArgs(lake, url, '--json'), options);
    assert.doesNotMatch(next.stderr, /Trying again/);
    assert.deepEqual(await publicTables(url), await cleanTables(lake));
    return next.json;
  }

  for (const made of [3, 12, 21]) {
    it(`by kill -9 when the migration has made ${made} tables is mended by the next run @long`, async () => {
      // The migration takes a fraction of a second, so a kill can come too late; then it is tried afresh.
      const url = await until(async () => {
        const fresh = await newDatabaseUrl('mysql');
        const command = startCommand(ingestArgs(lake, fresh));
        await until(async () => (await runSql(fresh, 'show tables')).length >= made, 'tables', { everyMs: 1 });
        await command.signal('SIGKILL');
        // An empty MySQL database gets its first tables before the migrations have a table or a lock.
        if ((await runSql(fresh, "show tables like 'fm_migrations'")).length === 0) return fresh;
        return (await runSql(fresh, 'select name from fm_migrations')).length === 0 && fresh;
      }, 'a kill during the migration');
      await assertNextRunMends(url);
    });
  }

  it('by kill -9 while the migrations hold their lock is mended by the next run @long', async () => {
    const lock = (url) => runSql(url, 'select is_locked from fm_migrations_lock');
    const url = await until(async () => {
      const fresh = await newDatabaseUrl('mysql');
      const command = startCommand(ingestArgs(lake, fresh));
      await until(async () => (await lock(fresh).catch(() => []))[0]?.is_locked, 'the lock', { everyMs: 1 });
      await command.signal('SIGKILL');
      return (await runSql(fresh, 'select name from fm_migrations')).length === 0 && fresh;
    }, 'a kill during the migration');
    assert.deepEqual(await lock(url), [{ is_locked: 1 }]);
    await assertNextRunMends(url);
  });

  for (const temporal of ['its own', 'a shared']) {
    const tag = temporal === 'a shared' ? ' @long' : '';
    it(`by kill -9 while loading, on ${temporal} Temporal server, leaves whole files only${tag}`, async () => {
      const warehouse = await newWarehouse('mysql');
      const env = temporal === 'a shared' ? { TEMPORAL_ADDRESS: (await sharedTemporal()).address } : {};
      const held = await holdLedgerEntry(warehouse, `${hourFolder(1)}/events.txt`);
      const command = startCommand(ingestArgs(lake, warehouse.url), { env });
      await held.reached();
      await until(async () => (await warehouse.db('source_files')).length === 2, 'the other hours');
      await command.signal('SIGKILL');
      await held.release();
      assert.equal((await warehouse.db('vehicle_locations')).length, 22);
      assert.deepEqual((await assertNextRunMends(warehouse.url, { env })).files, {
        loaded: 1,
        unchanged: 2,
        failed: 0,
      });
    });
  }

  it('by kill -9 between loading and aggregating leaves no process, and the next run aggregates @long', async () => {
    const warehouse = await newWarehouse('mysql');
    const held = await holdLock(warehouse, 'fold');
    const mark = `killed-${process.pid}`;
    const command = startCommand(ingestArgs(lake, warehouse.url), { env: { MARK: mark } });
    await held.reached();
    assert.ok(marked(mark).length >= 2);
    process.kill(command.pid, 'SIGKILL');
    await until(() => marked(mark).length === 0, 'the Temporal server to follow its parent');
    await held.release();
    const next = await assertNextRunMends(warehouse.url);
    assert.deepEqual([next.files.loaded, next.periods_measured], [0, 3]);
  });

  for (const temporal of ['its own', 'a shared']) {
    const tag = temporal === 'its own' ? ' @long' : '';
    it(`by Ctrl-C, on ${temporal} Temporal server, cancels the workflow and says how to go on${tag}`, async () => {
      const warehouse = await newWarehouse('mysql');
      const held = await holdLock(warehouse, 'hour 2019-06-01T13');
      const mark = `interrupted-${process.pid}`;
      const env = {
        MARK: mark,
        ...(temporal === 'a shared' && { TEMPORAL_ADDRESS: (await sharedTemporal()).address }),
      };
      const command = startCommand(ingestArgs(lake, warehouse.url), { env });
      await held.reached();
      await exits(await command.signal('SIGINT'), 1);
      assert.match(command.stderr, /was cancelled.*run the same command again/);
      assert.deepEqual(marked(mark), []);
      assert.deepEqual(await warehouse.db('fm_runs').pluck('outcome'), ['cancelled']);
      if (env.TEMPORAL_ADDRESS) {
        const handle = (await temporalClient()).workflow.getHandle(/Workflow (\S+)/.exec(command.stderr)[1]);
        assert.equal((await handle.describe()).status.name, 'CANCELLED');
      }
      await held.release();
      await assertNextRunMends(warehouse.url);
    });
  }
});
