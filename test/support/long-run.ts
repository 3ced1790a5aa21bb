// Runs once around `npm run test:long`, in the process that hands the files out.
import { released, RELEASES } from '../released/releases';
import { fetchPrograms, tellOfStandIns } from './fetch-programs';
import { CONDA_PROGRAMS, type CondaProgram } from './servers/conda-programs';

const FROM_CONDA = Object.keys(CONDA_PROGRAMS) as CondaProgram[];

export async function mochaGlobalSetup(): Promise<void> {
  await Promise.allSettled([
    fetchPrograms(['mysql', 'mariadb', 'postgres'], FROM_CONDA),
    ...Object.keys(RELEASES).map(released),
  ]);
}

export function mochaGlobalTeardown(): void {
  tellOfStandIns(FROM_CONDA);
}
