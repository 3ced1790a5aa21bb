import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Defer } from '../../scripts/cli/cleanup';
import { FILE_AGE_MS, listLake, makeLake, type BenchLake } from './make-lake';

/** A lake with one small file in each hour, and a period for each day. */
export async function makeHourlyLake(hours: number, defer: Defer): Promise<BenchLake> {
  const lake = await makeLake({ vehicles: 2, hours, fixSeconds: 1800, periodMinutes: 24 * 60, noise: false }, defer);
  // The simulator writes a file for each minute with an event. The first of each hour takes in the others.
  const firstFiles = new Map<string, string>();
  for (const path of await listLake(lake)) {
    const hourFolder = join(path, '..', '..');
    const first = firstFiles.get(hourFolder);
    if (first) {
      appendFileSync(first, readFileSync(path));
      rmSync(dirname(path), { recursive: true });
    } else firstFiles.set(hourFolder, path);
  }
  await sleep(FILE_AGE_MS);
  return { ...lake, truth: { ...lake.truth, files: firstFiles.size } };
}
