import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { escape } from 'mysql2';
import { runSql } from '../../support/servers/run-sql';
import { listLake, type BenchLake } from '../make-lake';
import { expectRows, type Peer } from './peer';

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
async function rowsByVehicle(lake: BenchLake): Promise<string[]> {
  const vehicles = new Map<string, { key: number; rows: string[] }>();
  for (const [batchKey, path] of (await listLake(lake)).entries()) {
    for (const line of (await readFile(path, 'utf8')).trimEnd().split('\n')) {
      const { at, data } = JSON.parse(line) as SimulatedEvent;
      if (!data.location) continue;
      const { lat, lng, at: gpsTime } = data.location;
      const vehicle = vehicles.get(data.id) ?? { key: vehicles.size + 1, rows: [] };
      vehicles.set(data.id, vehicle);
      const lagMs = Date.parse(at) - Date.parse(gpsTime);
      vehicle.rows.push([vehicle.key, gpsTime.slice(0, -1).replace('T', ' '), batchKey, lagMs, lat, lng].join('\t'));
    }
  }
  return [...vehicles.values()].map(({ rows }) => `${rows.join('\n')}\n`);
}
