import { join } from 'node:path';
import { runProgram } from '../../support/servers/run-program';
import { tempFolder } from '../../support/servers/temp-folder';
import type { BenchLake } from '../make-lake';
import { timeProgram } from '../time-program';
import { installPythonPackages } from './install-python-packages';
import { expectRows, type Peer } from './peer';

const VERSION = '1.31.0';

export async function prepareDlt({ folder, truth }: BenchLake): Promise<Peer> {
  const packages = await installPythonPackages('dlt', [
    `dlt[sqlalchemy]==${VERSION}`,
    'sqlalchemy==2.1.9',
    'pymysql==1.2.4',
  ]);
  // dlt keeps a pipeline's state between runs, so each has a folder of its own.
  const freshEnv = (): NodeJS.ProcessEnv => ({
    ...packages,
    RUNTIME__DLTHUB_TELEMETRY: 'false',
    DLT_DATA_DIR: tempFolder('dlt'),
  });
  // Untimed, so that the first run does not read the libraries from a cold disk.
  await runProgram(['python3', '-c', 'import dlt, pymysql, sqlalchemy'], { env: freshEnv() });
  return {
    name: `dlt ${VERSION}`,
    does: 'load only, with its defaults',
    async run(url) {
      const script = join(__dirname, 'load-with-dlt.py');
      const timing = await timeProgram(['python3', script, folder], { ...freshEnv(), DATABASE_URL: url });
      await expectRows(url, 'events', truth.events);
      return timing;
    },
  };
}
