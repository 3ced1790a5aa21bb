import type { LatLngTuple } from 'leaflet';
import { stepsOf } from '../shared/columns';
import {
  BLOCK_IDS,
  STEPS_PER_DEGREE,
  type LineKind,
  type MappedPeriod,
  type ReportIndex,
  type Sums,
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

export interface VehicleRow extends Sums {
  /** Its place in the index. */
  vehicle: number;
  organization: string;
  id: string;
  doubt: VehicleColumns['doubt'][number];
}

/** The vehicles of one period, or their totals in a group. */
export async function readVehicleRows(index: ReportIndex, blockId: string): Promise<VehicleRow[]> {
  const columns = await unpack<VehicleColumns>(blockId);
  const steps = stepsOf(index.units);
  let vehicle = 0;
  return columns.vehicleDeltas.map((delta, row) => {
    vehicle += delta;
    const [organization, id] = index.vehicles[vehicle]!;
    const figures = steps.map(([key, step]) => [key, times(columns[key]?.[row], step)]);
    return { vehicle, organization, id, doubt: columns.doubt[row]!, ...(Object.fromEntries(figures) as Sums) };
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
