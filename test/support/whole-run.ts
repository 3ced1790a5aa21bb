// Runs once around the whole suite, in the process that hands the files out.
import { messageOf } from '../../activities/errors';
import { installTemporal } from '../../worker/local-temporal/install-temporal';
import { findProgram } from '../../worker/programs/find-program';

/**
 * Fetches the programs before any test runs. Otherwise each process would download the same ones, within some test's
 * time-out. What cannot be fetched fails the tests that need it, with the reason, unless something can stand in for it.
 */
export async function mochaGlobalSetup(): Promise<void> {
  const { canHave, condaProgram, CONDA_PROGRAMS } = await import('./servers/conda-programs');
  const { findDatabaseProgram } = await import('./servers/find-database-program');
  const { fetchChromium } = await import('./servers/chromium');
  const { fetchS3Backend } = await import('./servers/s3-backends');
  const { released, RELEASES } = await import('../released/releases');

  const fromConda = async () => {
    try {
      for (const program of Object.keys(CONDA_PROGRAMS)) if (canHave(program)) await condaProgram(program);
    } catch (error) {
      console.error(messageOf(error).split('\n')[0]);
      // The processes that run the tests are started later, and inherit this.
      process.env.FLEETMETER_TEST_CONDA = 'off';
    }
    await fetchS3Backend();
  };
  const ownServers = ['mysql', 'mariadb', 'postgres'];
  await Promise.allSettled([
    fromConda(),
    findProgram('temporal') ?? installTemporal({ onNotice: console.error }),
    ...ownServers.map(findDatabaseProgram),
    fetchChromium(),
    ...Object.keys(RELEASES).map(released),
  ]);
}

export async function mochaGlobalTeardown(): Promise<void> {
  const notices = (await import('./servers/conda-programs')).standInNotices();
  if (notices.length === 0) return;
  console.error(
    `This run went without conda-forge, which micromamba on PATH would give it.\n  ${notices.join('\n  ')}\n`,
  );
}
