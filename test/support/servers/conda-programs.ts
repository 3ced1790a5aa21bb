import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../../activities/errors';
import { cacheFolder, fillCacheFolder } from '../../../worker/programs/cache-folder';
import { findConda, installFromCondaForge } from '../../../worker/programs/conda-forge';

/** What the tests take from conda-forge, and what does its job on a machine that cannot. */
export const CONDA_PROGRAMS = {
  mysqld: { spec: 'mysql-server=8.0', name: 'MySQL 8.0', standIn: "Debian's MySQL, or the one on PATH" },
  weed: { spec: 'seaweedfs=4', name: 'SeaweedFS', standIn: 'moto' },
  actionlint: { spec: 'actionlint=1', name: 'actionlint', standIn: 'a strict reading of the YAML' },
  'docker-compose': { spec: 'docker-compose', name: 'docker-compose config', standIn: 'a strict reading of the YAML' },
};
export type CondaProgram = keyof typeof CONDA_PROGRAMS;

/** FLEETMETER_TEST_CONDA=off runs the tests as on a machine with no conda. */
export function mayUseConda(): boolean {
  return process.env.FLEETMETER_TEST_CONDA !== 'off';
}

/** Whether a program is in the cache, or there is a client to fetch it with. */
export function canHave(program: CondaProgram): boolean {
  return mayUseConda() && (existsSync(folderOf(program)) || findConda() !== undefined);
}

/** Installs a program into the user's cache, once, and returns its path. */
export async function condaProgram(program: CondaProgram): Promise<string> {
  const { spec, name } = CONDA_PROGRAMS[program];
  const folder = folderOf(program);
  await fillCacheFolder(folder, async (draft, scratch) => {
    console.error(`Downloading ${spec} from conda-forge (once only) into ${folder}`);
    await installFromCondaForge(spec, { prefix: join(draft, 'prefix'), scratch, firstBytesWithinMs: 45_000 });
  }).catch((error) => {
    throw new Error(
      `${name} cannot be had from conda-forge: ${messageOf(error)}\nFLEETMETER_TEST_CONDA=off does without.`,
    );
  });
  return join(folder, 'prefix', 'bin', program);
}

/** A line for each of these programs that this machine goes without. */
export function standInNotices(programs: CondaProgram[]): string[] {
  return programs
    .filter((program) => !canHave(program))
    .map((program) => `In place of ${CONDA_PROGRAMS[program].name}: ${CONDA_PROGRAMS[program].standIn}.`);
}

function folderOf(program: CondaProgram): string {
  return join(cacheFolder(), `conda-forge-${CONDA_PROGRAMS[program].spec.replace('=', '-')}-${process.arch}`);
}
