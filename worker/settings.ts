import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { UsageError } from '../activities/errors';
import { MAPPING_FILE, readMappingFile, type Mapping } from '../activities/mapping';
import { parseRoadProfile, type RoadProfile } from '../activities/roads';
import { parseDatabaseUrl, type DatabaseTarget } from '../activities/warehouse';

export interface SettingFlags {
  source?: string;
  database?: string;
  taskQueue?: string;
  config?: string;
  roads?: string;
  roadProfile?: string;
}

export interface Settings {
  /** The state folder. */
  home: string;
  /** The lake's folder or S3 URL. For the demo, the folder in which it is made. */
  source: string;
  demo: boolean;
  database: DatabaseTarget;
  /** In place of the one that the lake and the database give. */
  taskQueue?: string;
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
    taskQueue: setting(flags, 'taskQueue', env.FLEETMETER_TASK_QUEUE),
    database: parseDatabaseUrl(url ?? `sqlite:${defaultWarehouseFile(home, demo)}`),
  };
}

/** How the lake is read and its distances are measured. Only the commands that write need these. */
export interface WorkSettings {
  /** Undefined with no fleetmeter.json, and for the demo. */
  mapping?: Mapping;
  mappingFile?: string;
  roads?: { map: string; profile: RoadProfile } | 'none';
}

export function resolveWorkSettings(flags: SettingFlags, { demo }: Settings): WorkSettings {
  const config =
    setting(flags, 'config', process.env.FLEETMETER_CONFIG) ?? (existsSync(MAPPING_FILE) ? MAPPING_FILE : undefined);
  if (demo && flags.config) throw new UsageError('--config is for your own lake. Give that as --source.');
  return {
    ...(!demo && config !== undefined && { mapping: readMappingFile(config), mappingFile: config }),
    roads: roadSetting(flags),
  };
}

export function roadSetting(flags: SettingFlags): WorkSettings['roads'] {
  const map = setting(flags, 'roads', process.env.FLEETMETER_ROADS);
  const given = setting(flags, 'roadProfile', process.env.FLEETMETER_ROAD_PROFILE);
  const profile = parseRoadProfile(given ?? 'auto', '--road-profile');
  if (flags.roadProfile && map === undefined) throw new UsageError('--road-profile needs a map. Give one as --roads.');
  return map === undefined || map === 'none' ? map : { map, profile };
}

/** The URL is a secret, so the error does not repeat it. */
export function notifyUrl({ FLEETMETER_NOTIFY_URL: url }: NodeJS.ProcessEnv = process.env): string | undefined {
  if (!url?.trim()) return undefined;
  if (URL.canParse(url) && /^https?:$/.test(new URL(url).protocol)) return url;
  throw new UsageError('FLEETMETER_NOTIFY_URL is not a URL that starts with https:// or http://.');
}

/** For commands that only read. With nothing set, they take the user's own warehouse if there is one, else the demo's. */
export function databaseToRead(flags: SettingFlags): DatabaseTarget {
  const { home, demo, database } = resolveSettings(flags);
  const own = defaultWarehouseFile(home, false);
  const unset = demo && setting(flags, 'database', process.env.DATABASE_URL) === undefined;
  return unset && existsSync(own) ? parseDatabaseUrl(`sqlite:${own}`) : database;
}

function defaultWarehouseFile(home: string, demo: boolean): string {
  return join(home, demo ? 'demo' : '', 'warehouse.sqlite');
}

function setting(flags: SettingFlags, name: keyof SettingFlags, variable: string | undefined): string | undefined {
  // Most likely an unset shell variable, which must not quietly select a default.
  if (flags[name]?.trim() === '')
    throw new UsageError(
      `--${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)} is empty. Give it a value, or leave it out.`,
    );
  return flags[name] ?? (variable || undefined);
}
