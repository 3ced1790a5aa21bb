import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import type { Shift } from '../../activities/distance/track';
import { DATA_FILES } from './data-folder';
import { groupBy } from './group-by';
import { type Fix, fixesOf, toShift } from './to-shift';

export interface Trip {
  set: string;
  name: string;
  trueM: number;
  shift: Shift;
}

/** The real receivers' trips whose distance was also measured by other means. */
export function readTrips(): Trip[] {
  const rows = readCsv<'set' | 'trip' | 'time' | 'lat' | 'lng'>(DATA_FILES.fixes);
  const byTrip = groupBy(rows, (row) => `${row.set}/${row.trip}`);
  return readCsv<'set' | 'trip' | 'true_distance_m'>(DATA_FILES.truth).map(({ set, trip, true_distance_m }) => ({
    set,
    name: trip,
    trueM: Number(true_distance_m),
    shift: toShift((byTrip.get(`${set}/${trip}`) ?? []).map((row) => toFix(row.time, row.lat, row.lng))),
  }));
}

/** A day of Austin's buses, by vehicle. */
export function readAustin(file = DATA_FILES.austin): Map<string, Shift> {
  const rows = readCsv<'vehicle_id' | 'timestamp' | 'latitude' | 'longitude'>(file);
  return new Map(
    Array.from(
      groupBy(rows, (row) => row.vehicle_id),
      ([id, own]) => [id, toShift(own.map((row) => toFix(row.timestamp, row.latitude, row.longitude)))],
    ),
  );
}

/** Trips of a Helsinki bus, with a fix and an odometer's reading every second. */
export function readHelsinki(): Fix[][] {
  const rows = readCsv<'trip' | 'seconds' | 'lat' | 'lng' | 'odometer_m'>(DATA_FILES.helsinki);
  return Array.from(groupBy(rows, (row) => row.trip).values(), (trip) =>
    trip.map((row) => ({
      atMs: Math.round(1000 * +row.seconds),
      lat: +row.lat,
      lng: +row.lng,
      odometerM: +row.odometer_m,
    })),
  );
}

/** Ten hours of each of Bakersfield's buses, with a fix every 31 s. */
export async function readBakersfield(): Promise<Fix[][]> {
  const { asyncBufferFromFile, parquetReadObjects } = await import('hyparquet');
  const { compressors } = await import('hyparquet-compressors');
  const rows = await parquetReadObjects({ file: await asyncBufferFromFile(DATA_FILES.bakersfield), compressors });
  return Array.from(groupBy(rows, (row) => row.vehicle_id).values(), (own) =>
    fixesOf(
      toShift(
        own.map((row) => ({
          atMs: 1000 * row.vehicle_timestamp,
          lat: row.vehicle_position_latitude,
          lng: row.vehicle_position_longitude,
        })),
      ),
    ),
  );
}

export function readCsv<Column extends string>(file: string): Record<Column, string>[] {
  const bytes = readFileSync(file);
  return parse(file.endsWith('.gz') ? gunzipSync(bytes) : bytes, { columns: true });
}

function toFix(time: string, lat: string, lng: string): Fix {
  return { atMs: Date.parse(time), lat: parseFloat(lat), lng: parseFloat(lng) };
}
