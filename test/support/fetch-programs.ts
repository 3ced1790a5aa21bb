import { messageOf } from '../../activities/errors';
import { installTemporal } from '../../worker/local-temporal/install-temporal';
import { findProgram } from '../../worker/programs/find-program';
import { canHave, condaProgram, standInNotices, type CondaProgram } from './servers/conda-programs';
import type { ServerEngine } from './servers/database-engine';
import { findDatabaseProgram } from './servers/find-database-program';
import { fetchS3Backend } from './servers/s3-backends';

/**
 * Fetches the programs before any test runs. Otherwise each process would download the same ones, within some test's
 * time-out. What cannot be fetched fails the tests that need it, with the reason, unless something can stand in for it.
 */
export async function fetchPrograms(engines: ServerEngine[], fromConda: CondaProgram[]): Promise<void> {
  // Playwright takes long to load, and the processes that run the tests load this file too.
  const { fetchChromium } = await import('./servers/chromium');
  await Promise.allSettled([
    fetchFromConda(fromConda).then(fetchS3Backend),
    findProgram('temporal') ?? installTemporal({ onNotice: console.error }),
    ...engines.map(findDatabaseProgram),
    fetchChromium(),
  ]);
}

async function fetchFromConda(programs: CondaProgram[]): Promise<void> {
  try {
    for (const program of programs) if (canHave(program)) await condaProgram(program);
  } catch (error) {
    console.error(messageOf(error).split('\n')[0]);
    // The processes that run the tests are started later, and inherit this.
    process.env.FLEETMETER_TEST_CONDA = 'off';
  }
}

export function tellOfStandIns(programs: CondaProgram[]): void {
  const notices = standInNotices(programs);
  if (notices.length === 0) return;
  console.error(
    `This run went without conda-forge, which micromamba on PATH would give it.\n  ${notices.join('\n  ')}\n`,
  );
}
