import { randomBytes } from 'node:crypto';
import { runSql } from './run-sql';

const NAME_PATTERN = /^fleetmeter_[0-9a-f]{12}$/;

export interface ThrowawayDatabases {
  /** Makes a new empty database and returns its URL. */
  createDatabase(): Promise<string>;
  /** Drops a database that `createDatabase` made. */
  dropDatabase(url: string): Promise<void>;
}

/** Makes and drops databases through `admin`. Their URLs differ from `serverUrl` only in the database's name. */
export function throwawayDatabases(
  serverUrl: string,
  admin: { url: string; tls?: { ca: string } } = { url: serverUrl },
): ThrowawayDatabases {
  const isPostgres = serverUrl.startsWith('postgres');
  return {
    async createDatabase() {
      const name = `fleetmeter_${randomBytes(6).toString('hex')}`;
      await runSql(admin.url, `CREATE DATABASE ${name}`, admin.tls);
      const url = new URL(serverUrl);
      url.pathname = `/${name}`;
      return url.href;
    },
    async dropDatabase(url) {
      const name = new URL(url).pathname.slice(1);
      if (!NAME_PATTERN.test(name)) throw new Error(`"${name}" is not a throwaway database, so it is not dropped.`);
      await runSql(admin.url, `DROP DATABASE IF EXISTS ${name}${isPostgres ? ' WITH (FORCE)' : ''}`, admin.tls);
    },
  };
}
