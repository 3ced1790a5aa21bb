import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { escape } from 'mysql2';
import { tell } from '../../../scripts/cli/terminal';
import { cacheFolder, fillCacheFolder } from '../../../worker/programs/cache-folder';
import { runProgram } from '../../support/servers/run-program';
import { runSql } from '../../support/servers/run-sql';
import { tempFolder } from '../../support/servers/temp-folder';
import { listLake, type BenchLake } from '../make-lake';
import { timeProgram, type Timing } from '../time-program';

const CREATE_TABLE = `create table fixes (
  vehicle_key integer not null, gps_time datetime(3) not null, batch_key integer not null,
  event_lag_ms bigint not null, lat double not null, lng double not null,
  primary key (vehicle_key, gps_time, batch_key))`;

interface SimulatedEvent {
  at: string;
  data: { id: string; location?: { lat: number; lng: number; at: string } };
}

/** The server's own bulk load of rows made beforehand. It must be allowed to read files in `importFolder`. */
export async function prepareLimit(lake: BenchLake, importFolder: string): Promise<Peer> {
  const file = join(importFolder, 'fixes.tsv');
  await writeFile(file, await rowsByVehicle(lake));
  return {
    name: 'LOAD DATA',
    does: 'the bare write of ready, sorted rows',
    async run(url) {
      await runSql(url, CREATE_TABLE);
      const startMs = performance.now();
      await runSql(url, `load data infile ${escape(file)} into table fixes`);
      const wallS = (performance.now() - startMs) / 1000;
      await expectRows(url, 'fixes', lake.truth.fixes);
      return { wallS, peaksMb: {} };
    },
  };
}

/** A simulated lake is in order of time, so grouping it by vehicle sorts it by the table's key. */
async function rowsByVehicle(lake: BenchLake): Promise<Buffer[]> {
  const vehicles = new Map<string, { key: number; rows: string[]; packed: Buffer[] }>();
  const pack = (rows: string[]): Buffer =>
    Buffer.from(
      rows
        .splice(0)
        .map((row) => `${row}\n`)
        .join(''),
    );
  for (const [batchKey, path] of (await listLake(lake)).entries()) {
    for (const line of (await readFile(path, 'utf8')).trimEnd().split('\n')) {
      const { at, data } = JSON.parse(line) as SimulatedEvent;
      if (!data.location) continue;
      const { lat, lng, at: gpsTime } = data.location;
      const vehicle = vehicles.get(data.id) ?? { key: vehicles.size + 1, rows: [], packed: [] };
      vehicles.set(data.id, vehicle);
      const lagMs = Date.parse(at) - Date.parse(gpsTime);
      vehicle.rows.push([vehicle.key, gpsTime.slice(0, -1).replace('T', ' '), batchKey, lagMs, lat, lng].join('\t'));
      // Ten million strings would outgrow Node's heap.
      if (vehicle.rows.length === 200) vehicle.packed.push(pack(vehicle.rows));
    }
  }
  return [...vehicles.values()].flatMap(({ packed, rows }) => [...packed, pack(rows)]);
}

/** An extension loads only into the version that it was built for. */
const DUCKDB_VERSION = '1.5.5';

/** The script measures on a sphere, and counts the hops in breaks too. */
const SHARE_OF_RAW_DISTANCE = { least: 0.99, most: 1.5 };

export async function prepareDuckdb({ folder, truth }: BenchLake): Promise<Peer> {
  const env = await installPythonPackages('duckdb', [
    `duckdb==${DUCKDB_VERSION}`,
    `duckdb-extension-mysql-scanner==${DUCKDB_VERSION}`,
  ]);
  // Untimed, so that the first run does not read the library from a cold disk.
  await runProgram(['python3', '-c', 'import duckdb'], { env });
  const vehicles = truth.periods.flatMap((period) => period.vehicles);
  const rawDistanceM = vehicles.reduce((sum, vehicle) => sum + vehicle.rawDistanceM, 0);
  return {
    name: `DuckDB ${DUCKDB_VERSION}`,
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

const DLT_VERSION = '1.31.0';

export async function prepareDlt({ folder, truth }: BenchLake): Promise<Peer> {
  const packages = await installPythonPackages('dlt', [
    `dlt[sqlalchemy]==${DLT_VERSION}`,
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
    name: `dlt ${DLT_VERSION}`,
    does: 'load only, with its defaults',
    async run(url) {
      const script = join(__dirname, 'load-with-dlt.py');
      const timing = await timeProgram(['python3', script, folder], { ...freshEnv(), DATABASE_URL: url });
      await expectRows(url, 'events', truth.events);
      return timing;
    },
  };
}

/** Installs packages into the user's cache, once, and returns an environment in which python3 finds them. */
async function installPythonPackages(name: string, requirements: string[]): Promise<NodeJS.ProcessEnv> {
  const python = await runProgram(['python3', '-c', 'import sys; print(sys.implementation.cache_tag)']).catch(() => {
    throw new Error(`${name} needs python3 with pip on the PATH. Install them, or give --skip ${name}.`);
  });
  const key = createHash('sha256').update(requirements.join(' ')).digest('hex').slice(0, 12);
  const folder = join(cacheFolder(), `bench-${name}-${key}-${python.trim()}`);
  await fillCacheFolder(folder, async (draft) => {
    tell(`Installing ${requirements.join(', ')} (once only) into ${folder}`);
    await runProgram(['python3', '-m', 'pip', 'install', '--quiet', '--target', draft, ...requirements]);
  });
  // The peers' scripts sit in the checkout, where they must leave nothing. pip has compiled the packages.
  return { ...process.env, PYTHONPATH: folder, PYTHONDONTWRITEBYTECODE: '1' };
}

/** Another way to get the lake into MySQL, installed and ready to be timed. */
export interface Peer {
  name: string;
  does: string;
  /** Loads an empty database, and throws unless it then holds what it should. The check is not timed. */
  run(databaseUrl: string): Promise<Timing>;
}

async function expectRows(url: string, table: string, wanted: number): Promise<void> {
  const [row] = await runSql(url, `select count(*) as n from ${table}`);
  const found = Number(row?.n);
  if (found !== wanted) throw new Error(`The peer left ${found} rows in ${table}, where the lake has ${wanted}.`);
}
