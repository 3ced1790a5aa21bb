import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import { FleetmeterError } from '../errors';
import { mappingKeyOf, NO_MAPPING } from '../mapping';
import { formatMinute } from '../time';
import { hasRun, readSetting, type Warehouse } from '../warehouse';
import type { Resources } from './resources';

/** All that two workers must share to work on one run, beyond the names of the lake and the database. */
export interface Setup {
  /** The warehouse's own id: two hosts can each call their own database `localhost/fleet`. */
  warehouse: string;
  mapping: string;
  /** The name of the map's file and the profile, for a command that does not open the map itself. */
  map: string;
  roads: string;
}

/** The workers of a run. */
export interface WorkerGroup {
  setup: Setup;
  /** Null where they have no queue of their own. */
  queue: string | null;
}

/** Goes with each step of a run, so that a worker can tell whether the step is for it. */
export interface Requirements {
  setup: Setup;
  /** Set once the run's start is recorded. */
  runId?: string;
}

export class OtherSetupError extends FleetmeterError {
  override name = 'OtherSetupError';
}

const OTHER_WAREHOUSE =
  'another warehouse at the same address. Give each warehouse a --task-queue of its own. If the warehouse was made anew, ' +
  'restart its workers, and delete and create its schedule';
const DIFFERENCES: Record<keyof Setup, string> = {
  warehouse: OTHER_WAREHOUSE,
  mapping: 'another mapping. Restart it with the same fleetmeter.json',
  map: 'another map or road profile. Restart it with the same --roads and --road-profile',
  roads: 'another version of the map. Restart it with the same --roads',
};

const warehouseIds = new WeakMap<Warehouse, string>();
const lastKnownRun = new WeakMap<Warehouse, string>();

export async function setupOf({ warehouse, mapping = NO_MAPPING, roads }: Resources): Promise<Setup> {
  if (!warehouseIds.has(warehouse)) warehouseIds.set(warehouse, (await readSetting(warehouse, 'id')) ?? '');
  return {
    warehouse: warehouseIds.get(warehouse)!,
    mapping: mappingKeyOf(mapping),
    map: typeof roads === 'object' ? `${roads.mapName} ${roads.profile}` : (roads ?? ''),
    roads: typeof roads === 'object' ? roads.key : '',
  };
}

export function queueOfSetup(taskQueue: string, setup: Setup): string {
  return `${taskQueue}-${createHash('sha256').update(JSON.stringify(setup)).digest('hex').slice(0, 8)}`;
}

/** Refuses a worker that differs in any part that is named. */
export async function checkSetup(resources: Resources, wanted: Partial<Setup>): Promise<WorkerGroup> {
  const setup = await setupOf(resources);
  const part = (Object.keys(DIFFERENCES) as Array<keyof Setup>).find(
    (name) => setup[name] !== (wanted[name] ?? setup[name]),
  );
  if (part) throw refusal(DIFFERENCES[part]);
  return { setup, queue: resources.ownQueue ?? null };
}

/**
 * Why this worker must not make its mapping or map the warehouse's, or null if it may. It may if the run asks for it, if
 * its file is newer than the warehouse's last change, or if it was started since with one that the warehouse never had.
 */
export async function whySuperseded(resources: Resources, wanted: Partial<Setup> = {}): Promise<string | null> {
  const { warehouse, given } = resources;
  const choices = given && (await readSetting(warehouse, 'choices'));
  if (!choices) return null;
  const own = await setupOf(resources);
  const keys = {
    mapping: [own.mapping, (await readSetting(warehouse, 'mapping'))?.key ?? ''],
    map: [own.roads, (await readSetting(warehouse, 'roads'))?.key ?? ''],
  } as const;
  // A map's name alone does not say which version is meant.
  const isAsked = { mapping: wanted.mapping !== undefined, map: wanted.roads !== undefined || wanted.map === 'none' };
  for (const what of ['mapping', 'map'] as const) {
    const [choice, [ownKey, storedKey]] = [choices[what], keys[what]];
    if (!choice || ownKey === storedKey || isAsked[what] || given[what] > choice.atMs) continue;
    if (given.startedMs > choice.atMs && !choice.superseded.includes(ownKey)) continue;
    return (
      `The warehouse was given another ${what} at ${formatMinute(choice.atMs)} UTC, and the worker on ${hostname()} ` +
      `has an older one, which would change the distances back. Restart it with the new ${what}. To go back on ` +
      'purpose, run start-workflow once with the old one.'
    );
  }
  return null;
}

export async function checkRequirements(resources: Resources, { setup, runId }: Requirements): Promise<void> {
  const { warehouse } = resources;
  await checkSetup(resources, setup);
  if (runId === undefined || lastKnownRun.get(warehouse) === runId) return;
  // A restored copy has the id of its original, but not its later runs.
  if (!(await hasRun(warehouse, runId))) throw refusal(OTHER_WAREHOUSE);
  lastKnownRun.set(warehouse, runId);
}

function refusal(difference: string): OtherSetupError {
  return new OtherSetupError(`A worker on ${hostname()} cannot take part in this run: it has ${difference}.`, {
    retryable: true,
  });
}
