import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, FleetmeterError } from '../../activities/errors';
import { lakeOptionsOf, openLake, type Lake } from '../../activities/lake';
import type { Resources } from '../../activities/runtime';
import { connectWarehouse, filesOfDatabase, NothingLoadedError, type Warehouse } from '../../activities/warehouse';
import { checkRoads } from '../../activities/warehouse/roads';
import { checkMappingGiven, DEMO_LAKE } from '../../activities/warehouse/writing';
import { databaseToRead, type SettingFlags, type Settings, type WorkSettings } from '../../worker/settings';
import type { Defer } from '../cli/cleanup';
import { tell } from '../cli/terminal';
import { TRUTH_FILE } from '../simulate/truth';

export const DEMO_NOTICE =
  'This is the demo lake: a simulated fleet, not real data.\n' +
  'For your own, add --source DIR or --source s3://bucket/prefix, or set FLEETMETER_SOURCE.';

/** Opens the lake of these settings, without the files that they name themselves. The demo is made on its first use. */
export async function openSource({ source, demo, home, database }: Settings, work: WorkSettings = {}): Promise<Lake> {
  if (!demo) {
    const { mapping, mappingFile, roads } = work;
    const own = [home, ...filesOfDatabase(database), mappingFile, typeof roads === 'object' ? roads.map : undefined];
    return (await openLake(source, mapping && lakeOptionsOf(mapping))).without(
      own.filter((path) => path !== undefined),
    );
  }
  if (!existsSync(join(source, TRUTH_FILE))) await makeDemo(source);
  return { ...(await openLake(source)), location: DEMO_LAKE };
}

/** The engine is loaded only for those who give a map. */
export async function openMap(roads: WorkSettings['roads'], defer: Defer): Promise<Resources['roads']> {
  if (typeof roads !== 'object') return roads;
  const { openRoads } = await import('../../worker/road-engine');
  const opened = await openRoads({ ...roads, onNotice: tell });
  defer(() => opened.close());
  return opened;
}

/** Refuses, before a run or a worker starts, what `beginRun` would. */
export async function checkResources({ warehouse, mapping, roads }: Resources): Promise<void> {
  await checkMappingGiven(warehouse, mapping);
  await checkRoads(warehouse, roads);
}

/** Made aside and moved into place, because another command may be making it too. */
async function makeDemo(folder: string): Promise<void> {
  const { simulateLake } = await import('../simulate/simulate-lake');
  try {
    await mkdir(dirname(folder), { recursive: true });
    const draft = await mkdtemp(`${folder}-`);
    await simulateLake({ folder: draft });
    await rename(draft, folder).finally(() => rm(draft, { recursive: true, force: true }));
  } catch (error) {
    if (existsSync(join(folder, TRUTH_FILE))) return;
    throw new FleetmeterError(
      `Cannot make the demo lake in ${folder} (${codeOf(error)}). Set FLEETMETER_HOME to another folder.`,
    );
  }
}

/** For the commands that take data out: unlike a run, they must not create a warehouse at a mistyped address. */
export async function openFilledWarehouse(flags: SettingFlags, defer: Defer): Promise<Warehouse> {
  const target = databaseToRead(flags);
  await (await connectWarehouse(target, 'read')).close();
  const warehouse = await connectWarehouse(target, 'write', { onNotice: tell });
  defer(() => warehouse.close());
  return warehouse;
}

/** Only to read. Null where nothing has been loaded yet. */
export async function openWarehouseIfAny({ database }: Settings, defer: Defer): Promise<Warehouse | null> {
  const warehouse = await connectWarehouse(database, 'read').catch((error: unknown) => {
    if (error instanceof NothingLoadedError) return null;
    throw error;
  });
  defer(() => warehouse?.close());
  return warehouse;
}
