import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'libsql';
import type { Defer } from '../../scripts/cli/cleanup';
import { tell } from '../../scripts/cli/terminal';
import { startDatabaseServer, type ServerEngine } from '../support/servers/database-server';
import { runProgram } from '../support/servers/run-program';
import { runSql } from '../support/servers/run-sql';
import { tempFolder } from '../support/servers/temp-folder';
import type { Engine } from './bench-options';

/** One engine with its stock settings. */
export interface Store {
  /** The engine and its version. */
  name: string;
  /** Runs `work` on an empty database once the server is at rest, and drops the database afterwards. */
  withDatabase<T>(work: (url: string) => Promise<T>): Promise<T>;
  settle(): Promise<void>;
}

const NAMES = { mysql: 'MySQL', mariadb: 'MariaDB', postgres: 'PostgreSQL' };

export async function startStore(engine: Engine, defer: Defer, serverArgs: string[] = []): Promise<Store> {
  return engine === 'sqlite' ? sqliteStore() : serverStore(engine, defer, serverArgs);
}

async function serverStore(engine: ServerEngine, defer: Defer, args: string[]): Promise<Store> {
  tell(`Starting ${NAMES[engine]}...`);
  const server = await startDatabaseServer(engine, { stock: true, args });
  defer(() => server.stop());
  const ownUrl = await server.createDatabase();
  // This is also the account's first login, which on MySQL costs more than the later ones.
  const [about] = await runSql(ownUrl, 'select version() as version');
  return {
    name: `${NAMES[engine]} ${/\d+(\.\d+)+/.exec(String(about?.version))?.[0]}${await describeSettings(engine, ownUrl)}`,
    settle: () => settle(engine, ownUrl),
    async withDatabase(work) {
      const url = await server.createDatabase();
      await settle(engine, ownUrl);
      const result = await work(url);
      await server.dropDatabase(url);
      return result;
    },
  };
}

/** The two settings that most affect a bulk load, as the server reports them. */
async function describeSettings(engine: ServerEngine, url: string): Promise<string> {
  if (engine === 'postgres') return '';
  const rows = await runSql(url, "show global variables where variable_name in ('local_infile', 'log_bin')");
  return ` (${rows.map((row) => Object.values(row).join(' ')).join(', ')})`;
}

function sqliteStore(): Store {
  const database = new Database(':memory:');
  const { version } = database.prepare('select sqlite_version() as version').get() as { version: string };
  database.close();
  return {
    name: `SQLite ${version}`,
    settle: () => settle('sqlite', ''),
    async withDatabase(work) {
      const folder = tempFolder('sqlite');
      await settle('sqlite', '');
      const result = await work(`sqlite:${join(folder, 'warehouse.sqlite')}`);
      await rm(folder, { recursive: true });
      return result;
    },
  };
}

const FLUSH_TIMEOUT_MS = 60_000;
const POLL_MS = 250;
const REST_MS = 1000;

/** Lets the server and the system write out what earlier work left in memory, so that the next run does not pay for it. */
async function settle(engine: Engine, serverUrl: string): Promise<void> {
  // An idle MariaDB keeps its changed pages, so there is nothing to wait for.
  if (engine === 'mysql') await flushMysql(serverUrl);
  if (engine === 'postgres') await runSql(serverUrl, 'checkpoint');
  if (process.platform !== 'win32') await runProgram(['sync']);
  await sleep(REST_MS);
}

async function flushMysql(url: string): Promise<void> {
  // A long benchmark would otherwise fill the disk with binary logs.
  await runSql(url, 'flush binary logs');
  await runSql(url, 'purge binary logs before now()');
  for (const endMs = Date.now() + FLUSH_TIMEOUT_MS; Date.now() < endMs; await sleep(POLL_MS)) {
    const [dirty] = await runSql(url, "show global status like 'Innodb_buffer_pool_pages_dirty'");
    if (Number(dirty?.Value) === 0) return;
  }
  tell('MySQL is still writing pages, which may slow the next run.');
}
