import type { LatLngTuple } from 'leaflet';
import { BLOCK_IDS, STEPS_PER_DEGREE } from '../shared/report-data';
import type { LineKind, MappedPeriod, ReportIndex, TrackBlock } from '../shared/report-data';
import { unpack } from './unpack';

export interface TrackLine {
  kind: LineKind;
  startMs: number;
  finishMs: number;
  rawM: number;
  countedM: number;
  points: LatLngTuple[];
}

export interface VehicleTrack {
  /** Its place in the index. */
  vehicle: number;
  id: string;
  lines: TrackLine[];
}

export async function readTracks(index: ReportIndex, { period, vehicles }: MappedPeriod): Promise<VehicleTrack[]> {
  const block = await unpack<TrackBlock>(BLOCK_IDS.tracks(period));
  const timeMs = (seconds: number): number => index.periods[period]!.startMs + seconds * 1000;
  return vehicles.map((vehicle, at) => ({
    vehicle,
    id: index.vehicles[vehicle]![1],
    lines: block[at]!.map(([kind, startS, seconds, rawM, countedM, path]) => ({
      kind,
      startMs: timeMs(startS),
      finishMs: timeMs(startS + seconds),
      rawM,
      countedM,
      points: pointsOf(path),
    })),
  }));
}

function pointsOf(path: number[]): LatLngTuple[] {
  const points: LatLngTuple[] = [];
  for (let at = 0, lat = 0, lng = 0; at < path.length; at += 2) {
    lat += path[at]!;
    lng += path[at + 1]!;
    points.push([lat / STEPS_PER_DEGREE, lng / STEPS_PER_DEGREE]);
  }
  return points;
}
