import type { Shift } from '../../activities/distance';
import { DATA_FILES } from './data-folder';
import { groupBy } from './group-by';
import { readCsv } from './read-recordings';
import { toShift, type Fix } from './to-shift';

const SILENCE_MS = 300_000;

export interface OdometerFix extends Fix {
  odometerM: number;
}

/** Parts of bus trips that lie within the map `DATA_FILES.roadMap`, with a fix every 5 s, on 1 June 2019. */
export function readRoadTrips(): OdometerFix[][] {
  const rows = readCsv<'trip' | 'seconds' | 'lat' | 'lng' | 'odometer_m'>(DATA_FILES.roadTrips);
  return [...groupBy(rows, (row) => row.trip).values()].map((trip) =>
    trip.map((row) => ({
      atMs: Date.UTC(2019, 5, 1) + 1000 * Number(row.seconds),
      lat: Number(row.lat),
      lng: Number(row.lng),
      odometerM: Number(row.odometer_m),
    })),
  );
}

/** Keeps each fix that is at least so many seconds after the last one kept. */
export function thinned(trip: OdometerFix[], seconds: number): OdometerFix[] {
  const kept = trip.slice(0, 1);
  for (const fix of trip) if (fix.atMs - kept.at(-1)!.atMs >= 1000 * seconds) kept.push(fix);
  return kept;
}

/** Cuts out the middle five minutes. */
export function silenced(trip: OdometerFix[]): OdometerFix[] {
  const middleMs = (trip[0]!.atMs + trip.at(-1)!.atMs) / 2;
  return trip.filter((fix) => Math.abs(fix.atMs - middleMs) >= SILENCE_MS / 2);
}

export function withTruth(trip: OdometerFix[]): { shift: Shift; trueM: number } {
  return { shift: toShift(trip), trueM: trip.at(-1)!.odometerM - trip[0]!.odometerM };
}
