import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, FleetmeterError } from '../../activities/errors';
import { openLake, type Lake } from '../../activities/lake';
import { DEMO_LAKE } from '../../activities/warehouse/writing';
import type { Settings } from '../../worker/settings';
import { TRUTH_FILE } from '../simulate/truth';

export const DEMO_NOTICE =
  'This is the demo lake: a simulated fleet, not real data.\n' +
  'For your own, add --source DIR or --source s3://bucket/prefix, or set FLEETMETER_SOURCE.';

/** Opens the lake of these settings. The demo is made on its first use. */
export async function openSource({ source, demo }: Settings): Promise<Lake> {
  if (!demo) return openLake(source);
  if (!existsSync(join(source, TRUTH_FILE))) await makeDemo(source);
  return { ...(await openLake(source)), location: DEMO_LAKE };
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
