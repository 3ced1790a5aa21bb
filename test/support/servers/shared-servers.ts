import { join } from 'node:path';
import { startLocalTemporal, type LocalTemporal } from '../../../worker/local-temporal/start-local-temporal';
import { canHave } from './conda-programs';
import { startDatabaseServer, type ServerEngine } from './database-server';
import { tempFolder } from './temp-folder';
import { throwawayDatabases } from './throwaway-databases';

export const ENGINES = ['mysql', 'mariadb', 'postgres', 'sqlite'] as const;
export type Engine = (typeof ENGINES)[number] | 'mysql-8.0';

/** For the tests of the warehouse's own SQL and of its migrations: also the MySQL that most hosts run. */
export const WAREHOUSE_ENGINES: readonly Engine[] = canHave('mysqld') ? [...ENGINES, 'mysql-8.0'] : ENGINES;

/** The engine whose SQL it speaks. */
export const familyOf = (engine: Engine) => (engine === 'mysql-8.0' ? 'mysql' : engine);

interface SharedServer {
  createDatabase(): Promise<string>;
  stop?(): Promise<void>;
}

const databaseServers = new Map<ServerEngine, Promise<SharedServer>>();
const borrowed: Array<() => Promise<void>> = [];
let temporal: Promise<LocalTemporal> | undefined;

/**
 * The URL of a new empty database, on the one server that this process starts for the engine, or on the one named by
 * FLEETMETER_TEST_MYSQL_URL, FLEETMETER_TEST_MARIADB_URL or FLEETMETER_TEST_POSTGRES_URL.
 */
export async function newDatabaseUrl(engine: Engine): Promise<string> {
  if (engine === 'sqlite') return `sqlite:${join(tempFolder('sqlite'), 'warehouse.sqlite')}`;
  let server = databaseServers.get(engine);
  if (!server) {
    const url = process.env[`FLEETMETER_TEST_${engine.toUpperCase().replace(/\W/g, '_')}_URL`];
    server = url ? Promise.resolve(borrowServer(url)) : startDatabaseServer(engine);
    databaseServers.set(engine, server);
  }
  return (await server).createDatabase();
}

/** The one in-memory Temporal server of this process. */
export function sharedTemporal(): Promise<LocalTemporal> {
  return (temporal ??= startLocalTemporal({ onNotice: (line) => console.error(line) }));
}

/** Stops the servers that were started, and drops the databases made on borrowed ones. A later call starts new ones. */
export async function stopSharedServers(): Promise<void> {
  const servers = [...databaseServers.values(), temporal];
  databaseServers.clear();
  temporal = undefined;
  await dropBorrowedDatabases();
  // One that failed to start has already failed the test that asked for it.
  await Promise.all(servers.map(async (server) => (await server?.catch(() => undefined))?.stop?.()));
}

/** Drops the databases that were made on servers named in the environment. */
export async function dropBorrowedDatabases(): Promise<void> {
  for (const drop of borrowed.splice(0)) await drop();
}

function borrowServer(adminUrl: string): SharedServer {
  const databases = throwawayDatabases(adminUrl);
  return {
    async createDatabase() {
      const url = await databases.createDatabase();
      borrowed.push(() => databases.dropDatabase(url));
      return url;
    },
  };
}
