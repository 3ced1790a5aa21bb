import type { LatLngTuple } from 'leaflet';
import { PLAIN_FIGURES } from '../../../activities/figures';
import { stepM, stepOf } from '../shared/figures';
import {
  BLOCK_IDS,
  packedName,
  STEPS_PER_DEGREE,
  type Averages,
  type LineKind,
  type MappedPeriod,
  type ReportIndex,
  type TrackBlock,
  type VehicleColumns,
} from '../shared/report-data';
import { byId } from './dom';

export interface TrackLine {
  kind: LineKind;
  startMs: number;
  finishMs: number;
  rawM: number;
  countedM: number;
  /** Only on a line that follows the roads. */
  roadAddedM?: number;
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
    lines: block[at]!.map(([kind, startS, seconds, rawM, countedM, path, roadAddedM]) => ({
      kind,
      startMs: timeMs(startS),
      finishMs: timeMs(startS + seconds),
      rawM,
      countedM,
      roadAddedM,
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

export interface VehicleRow extends Averages {
  /** Its place in the index. */
  vehicle: number;
  organization: string;
  id: string;
  distanceM: number;
  doubt: VehicleColumns['doubt'][number];
}

/** The vehicles of one period, or with null their averages over all periods. */
export async function readVehicleRows(index: ReportIndex, period: number | null): Promise<VehicleRow[]> {
  const columns = await unpack<VehicleColumns>(period === null ? BLOCK_IDS.allVehicles : BLOCK_IDS.vehicles(period));
  const oneStepM = stepM(index.units);
  const plain = PLAIN_FIGURES.map((one) => [one.key, columns[packedName(one)], stepOf(one, index.units)] as const);
  let vehicle = 0;
  return columns.vehicleDeltas.map((delta, row) => {
    vehicle += delta;
    const [organization, id] = index.vehicles[vehicle]!;
    return {
      vehicle,
      organization,
      id,
      vehiclePeriods: columns.periods[row]!,
      distanceM: columns.distance[row]! * oneStepM,
      roadM: times(columns.road[row], oneStepM),
      noiseM: columns.noise[row]! * oneStepM,
      breakM: columns.onBreak[row]! * oneStepM,
      bridgedM: columns.bridged[row]! * oneStepM,
      ...Object.fromEntries(plain.map(([key, steps, step]) => [key, times(steps[row], step)])),
      doubtful: columns.doubtful[row]!,
      doubt: columns.doubt[row]!,
    };
  });
}

function times(steps: number | null = null, step: number): number | null {
  return steps === null ? null : steps * step;
}

/** Reads one of the file's blocks: JSON, gzipped, in base64. */
export async function unpack<Block>(id: string): Promise<Block> {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const json = new Response(bytes).body!.pipeThrough(new DecompressionStream('gzip'));
  return (await new Response(json).json()) as Block;
}
