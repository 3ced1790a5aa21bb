import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { tempFolder } from '../support/servers/temp-folder';
import type { Defer } from '../../scripts/cli/cleanup';
import { plural } from '../../scripts/cli/format';
import { tell } from '../../scripts/cli/terminal';
import { simulateLake } from '../../scripts/simulate/simulate-lake';
import type { SimulationSettings } from '../../scripts/simulate/simulation-settings';
import type { Truth } from '../../scripts/simulate/truth';

export interface BenchLake {
  folder: string;
  truth: Truth;
}

type Size = Pick<SimulationSettings, 'vehicles' | 'hours'> & Partial<SimulationSettings>;

const BASE_SETTINGS = { seed: 1, start: '2019-06-01T00', fixSeconds: 3, periodMinutes: 60, noise: true };

/** Fleetmeter does not trust the times of a file written in the last two seconds, and would read it again. */
export const FILE_AGE_MS = 2100;

export async function makeLake(size: Size, defer: Defer): Promise<BenchLake> {
  tell(`Simulating ${plural(size.vehicles, 'vehicle')} for ${plural(size.hours, 'hour')}...`);
  const folder = tempFolder('lake');
  defer(() => rm(folder, { recursive: true }));
  const truth = await simulateLake({ folder, ...BASE_SETTINGS, ...size });
  await sleep(FILE_AGE_MS);
  return { folder, truth };
}

/** The paths of its files of events, in order of time. */
export async function listLake({ folder }: BenchLake): Promise<string[]> {
  const paths = await readdir(folder, { recursive: true });
  return paths
    .filter((path) => path.endsWith('-events.txt'))
    .sort()
    .map((path) => join(folder, path));
}

export function describeLake({ truth: { options, events, files, periods } }: BenchLake): string {
  return (
    `Lake: ${plural(events, 'event')} in ${plural(files, 'file')}; ${plural(options.vehicles, 'vehicle')}, ` +
    `${plural(options.hours, 'hour')}, ${plural(periods.length, 'period')}, a fix every ${options.fixSeconds} s.`
  );
}
