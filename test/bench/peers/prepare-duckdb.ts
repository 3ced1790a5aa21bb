import { join } from 'node:path';
import { runProgram } from '../../support/servers/run-program';
import { runSql } from '../../support/servers/run-sql';
import type { BenchLake } from '../make-lake';
import { timeProgram } from '../time-program';
import { installPythonPackages } from './install-python-packages';
import { expectRows, type Peer } from './peer';

/** An extension loads only into the version that it was built for. */
const VERSION = '1.5.5';

/** The script measures on a sphere, and counts the hops in breaks too. */
const SHARE_OF_RAW_DISTANCE = { least: 0.99, most: 1.5 };

export async function prepareDuckdb({ folder, truth }: BenchLake): Promise<Peer> {
  const env = await installPythonPackages('duckdb', [
    `duckdb==${VERSION}`,
    `duckdb-extension-mysql-scanner==${VERSION}`,
  ]);
  // Untimed, so that the first run does not read the library from a cold disk.
  await runProgram(['python3', '-c', 'import duckdb'], { env });
  const vehicles = truth.periods.flatMap((period) => period.vehicles);
  const rawDistanceM = vehicles.reduce((sum, vehicle) => sum + vehicle.rawDistanceM, 0);
  return {
    name: `DuckDB ${VERSION}`,
    does: 'fixes and spherical distances; no key, ledger or breaks',
    async run(url) {
      const script = join(__dirname, 'load-with-duckdb.py');
      const timing = await timeProgram(['python3', script, folder], { ...env, DATABASE_URL: url });
      await expectRows(url, 'fixes', truth.fixes);
      await expectRows(url, 'distances', vehicles.length);
      const [row] = await runSql(url, 'select sum(distance_m) as total_m from distances');
      const share = Number(row?.total_m) / rawDistanceM;
      if (share >= SHARE_OF_RAW_DISTANCE.least && share <= SHARE_OF_RAW_DISTANCE.most) return timing;
      throw new Error(`The DuckDB script's distances come to ${share} times the lake's.`);
    },
  };
}
