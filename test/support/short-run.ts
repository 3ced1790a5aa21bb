// Runs once around `npm test`, in the process that hands the files out.
import { fetchPrograms, tellOfStandIns } from './fetch-programs';

export async function mochaGlobalSetup(): Promise<void> {
  // The processes that run the tests inherit this, and then refuse to start the servers of the long tests.
  process.env.FLEETMETER_TEST_RUN = 'short';
  await fetchPrograms(['mysql'], ['weed']);
}

export function mochaGlobalTeardown(): void {
  tellOfStandIns(['weed']);
  console.error('`npm run test:long` has the rest of the tests.');
}
