import { rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { FleetmeterError, messageOf, UsageError } from '../../activities/errors';
import { claimFolder, UNFINISHED_FILE } from './claim-folder';
import { EventWriter } from './event-writer';
import { runFleet } from './run-fleet';
import { type SimulationSettings, simulationSettings } from './simulation-settings';
import { type Truth, TRUTH_FILE } from './truth';

export interface SimulationOptions extends Partial<SimulationSettings> {
  /** New, empty, or an earlier simulated lake, which is replaced. */
  folder: string;
}

/** Writes a lake that depends on the options alone. With none but the folder, it is the demo. */
export async function simulateLake({ folder, ...given }: SimulationOptions): Promise<Truth> {
  const options = simulationSettings(given);
  if (folder === '' || /^[a-z][a-z\d]+:\/\//i.test(folder)) {
    throw new UsageError('The simulator writes only to a folder on this machine. Give the path of one.');
  }
  try {
    await claimFolder(folder);
    const writer = new EventWriter(folder, options.organization);
    const periods = await runFleet(options, writer);
    const truth = { options, ...writer.counts, periods };
    // The truth appears last and whole, so a lake that has it is complete.
    await writeFile(join(folder, UNFINISHED_FILE), `${JSON.stringify(truth)}\n`);
    await rename(join(folder, UNFINISHED_FILE), join(folder, TRUTH_FILE));
    return truth;
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new FleetmeterError(
      `The lake cannot be written to ${folder} (${messageOf(error)}). Check its path, permissions and free space.`,
    );
  }
}
