import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { UsageError } from '../activities/errors';
import { parseDatabaseUrl, type DatabaseTarget } from '../activities/warehouse';

export interface SettingFlags {
  source?: string;
  database?: string;
}

export interface Settings {
  /** The state folder. */
  home: string;
  /** The lake's folder or S3 URL. For the demo, the folder in which it is made. */
  source: string;
  demo: boolean;
  database: DatabaseTarget;
}

/** A flag comes before its variable, and the variable before the default. */
export function resolveSettings(flags: SettingFlags, env: NodeJS.ProcessEnv = process.env): Settings {
  const home = resolve(env.FLEETMETER_HOME || '.fleetmeter');
  const source = setting(flags, 'source', env.FLEETMETER_SOURCE);
  const url = setting(flags, 'database', env.DATABASE_URL);
  const demo = source === undefined;
  return {
    home,
    source: source ?? join(home, 'demo', 'lake'),
    demo,
    database: parseDatabaseUrl(url ?? `sqlite:${defaultWarehouseFile(home, demo)}`),
  };
}

/** For commands that only read. With nothing set, they take the user's own warehouse if there is one, else the demo's. */
export function databaseToRead(flags: SettingFlags, env: NodeJS.ProcessEnv = process.env): DatabaseTarget {
  const { home, demo, database } = resolveSettings(flags, env);
  const own = defaultWarehouseFile(home, false);
  const unset = demo && setting(flags, 'database', env.DATABASE_URL) === undefined;
  return unset && existsSync(own) ? parseDatabaseUrl(`sqlite:${own}`) : database;
}

function defaultWarehouseFile(home: string, demo: boolean): string {
  return join(home, demo ? 'demo' : '', 'warehouse.sqlite');
}

function setting(flags: SettingFlags, name: keyof SettingFlags, variable: string | undefined): string | undefined {
  // Most likely an unset shell variable, which must not quietly select a default.
  if (flags[name]?.trim() === '') throw new UsageError(`--${name} is empty. Give it a value, or leave it out.`);
  return flags[name] ?? (variable || undefined);
}
