import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../activities/errors';
import { lakeLocation } from '../activities/lake';
import { DEMO_LAKE } from '../activities/warehouse/writing';
import { findDevServer } from './dev-server-file';
import { cacheFolder } from './programs';
import type { Settings } from './settings';
import { taskQueueOf } from './task-queue';

/** A `dev` of this user, in whichever folder. */
export interface RunningDev {
  home: string;
  lake: string;
  taskQueue: string;
}

const folder = (): string => join(cacheFolder(), 'running');

export function describeDev(settings: Settings): RunningDev {
  return {
    home: settings.home,
    lake: settings.demo ? DEMO_LAKE : lakeLocation(settings.source),
    taskQueue: taskQueueOf(settings),
  };
}

/** Lets commands in other folders find a `dev`, as far as the cache folder can be written to. Returns a function that ends that. */
export async function announceDev(settings: Settings): Promise<() => Promise<void>> {
  const file = join(folder(), `${process.pid}.json`);
  await mkdir(folder(), { recursive: true })
    .then(() => writeFile(file, JSON.stringify(describeDev(settings))))
    .catch(() => undefined);
  return () => rm(file, { force: true });
}

export async function findRunningDevs(): Promise<RunningDev[]> {
  const devs: RunningDev[] = [];
  for (const name of await readdir(folder()).catch(() => [])) {
    try {
      process.kill(parseInt(name, 10), 0);
      const dev = JSON.parse(await readFile(join(folder(), name), 'utf8')) as RunningDev;
      if (await findDevServer(dev.home)) devs.push(dev);
    } catch (error) {
      // That `dev` was killed.
      if (codeOf(error) === 'ESRCH') await rm(join(folder(), name), { force: true }).catch(() => undefined);
    }
  }
  return devs;
}
