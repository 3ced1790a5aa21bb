import { existsSync } from 'node:fs';
import path from 'node:path';

export const REPOSITORY = path.resolve(__dirname, '../..');

/** Where the public recordings are looked for. They are other people's data, so the repository holds none of them. */
export const DATA_FOLDER = path.resolve(process.env.FLEETMETER_DATA || path.join(REPOSITORY, '../shared/data'));

export const DATA_FILES = {
  fixes: path.join(DATA_FOLDER, 'gps/fixes.csv.gz'),
  truth: path.join(DATA_FOLDER, 'gps/truth.csv'),
  austin: path.join(DATA_FOLDER, 'gps/capmetro-2017-04-18.csv.gz'),
  sparseAustin: path.join(DATA_FOLDER, 'days/capmetro-2016-11-25.csv.gz'),
  helsinki: path.join(DATA_FOLDER, 'days/helsinki.csv.gz'),
  bakersfield: path.join(DATA_FOLDER, 'fleets/bakersfield/lake/date=2021-07-08/positions.parquet'),
  door2door: path.join(DATA_FOLDER, 'door2door/lake.tar.gz'),
  roadMap: path.join(DATA_FOLDER, 'roads/portland-central.osm.pbf'),
  roadTrips: path.join(DATA_FOLDER, 'roads/trips.csv.gz'),
};

/** A sentence for the user if any of the recordings is absent. */
export function describeMissingData(): string | undefined {
  const missing = Object.values(DATA_FILES).filter((file) => !existsSync(file));
  if (missing.length === 0) return undefined;
  const names = missing.map((file) => path.relative(DATA_FOLDER, file)).join(', ');
  return `The public GPS data is absent: ${DATA_FOLDER} lacks ${names}. Set FLEETMETER_DATA to the folder that holds it; docs/accuracy.md names the sources.`;
}
