import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, FleetmeterError, messageOf, UsageError } from '../../activities/errors';
import { EventWriter } from './event-writer';
import { runFleet } from './run-fleet';
import { simulationSettings, type SimulationSettings } from './simulation-settings';
import { TRUTH_FILE, type Truth } from './truth';

interface SimulationOptions extends Partial<SimulationSettings> {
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

/** Marks a lake that is being written, so that one left unfinished can be replaced too. It becomes the truth file. */
const UNFINISHED_FILE = '.truth.json.tmp';

const OWN_FOLDER = /^\d{4}(\/\d\d){0,4}$/;
const OWN_FILE = /^(\d{4})\/(\d\d)\/(\d\d)\/(\d\d)\/(\d\d)\/\1-\2-\3-\4-\5-0-events\.txt$/;
/** What a file browser leaves behind in a folder that was only looked at. */
const LITTER = /^(\.DS_Store|Thumbs\.db|desktop\.ini)$/;

/** Makes the folder, or empties it if all it holds is an earlier simulated lake. */
async function claimFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error) => {
    throw codeOf(error) === 'EEXIST' ? new FleetmeterError(`${folder} is a file. Give a new or empty folder.`) : error;
  });
  const names = await readdir(folder);
  const isSimulated = names.includes(TRUTH_FILE) || names.includes(UNFINISHED_FILE);
  const foreign = isSimulated ? await foreignPath(folder, '') : names.find((name) => !LITTER.test(name));
  if (foreign !== undefined) {
    throw new FleetmeterError(
      `${folder} holds ${foreign}, which the simulator did not write, so nothing was changed. Give a new or empty folder.`,
    );
  }
  await writeFile(join(folder, UNFINISHED_FILE), '');
  await rm(join(folder, TRUTH_FILE), { force: true });
  for (const name of names) if (OWN_FOLDER.test(name)) await rm(join(folder, name), { recursive: true });
}

async function foreignPath(root: string, folder: string): Promise<string | undefined> {
  for (const entry of await readdir(join(root, folder), { withFileTypes: true })) {
    const path = folder + entry.name;
    if (entry.isDirectory() && OWN_FOLDER.test(path)) {
      const foreign = await foreignPath(root, `${path}/`);
      if (foreign !== undefined) return foreign;
    } else {
      const isOwn = OWN_FILE.test(path) || path === TRUTH_FILE || path === UNFINISHED_FILE || LITTER.test(entry.name);
      if (!isOwn || !entry.isFile()) return path;
    }
  }
  return undefined;
}
