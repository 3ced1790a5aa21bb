import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import Database from 'libsql';
import { startDatabaseServer, type ServerEngine } from '../support/servers/database-server';
import { runSql } from '../support/servers/run-sql';
import { tempFolder } from '../support/servers/temp-folder';
import type { Defer } from '../../scripts/cli/cleanup';
import { tell } from '../../scripts/cli/terminal';
import type { Engine } from './bench-options';
import { settle } from './settle';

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
