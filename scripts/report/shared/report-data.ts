import type { Doubt } from '../../../activities/distance';
import type { PlainFigure } from '../../../activities/figures';
import type { Units } from '../../cli/units';

/** What the command writes into the file, and the page's script reads. Each block is packed and unpacked by itself. */
export const BLOCK_IDS = {
  index: 'data-index',
  allVehicles: 'data-vehicles',
  vehicles: (period: number): string => `data-vehicles-${period}`,
  tracks: (period: number): string => `data-tracks-${period}`,
};

/** A step is about a metre. */
export const STEPS_PER_DEGREE = 100_000;

export interface ReportIndex {
  timeZone: string;
  units: Units;
  /** Whether any period was measured along the roads. */
  hasRoads: boolean;
  organizations: number;
  includesBreaks: boolean;
  /** In order of start. Blocks are numbered by a period's place here. */
  periods: PeriodRow[];
  /** Blocks name a vehicle by its place here, so that a long id is stored once. */
  vehicles: Array<[organization: string, id: string]>;
  hasAllVehicles: boolean;
  /** The periods that have a block of vehicles. */
  listed: number[];
  mapped: MappedPeriod[];
}

/** Averages for a vehicle in a period, or null where there is no vehicle. */
export interface Averages extends Partial<Record<PlainFigure['key'], number | null>> {
  vehiclePeriods: number;
  /** How many of those have a doubt. */
  doubtful: number;
  distanceM: number | null;
  /** Also null without a map. */
  roadM: number | null;
  noiseM: number | null;
  breakM: number | null;
  bridgedM: number | null;
}

export interface PeriodRow extends Averages {
  organization: string;
  id: string;
  startMs: number;
  finishMs: number;
  /** Its positions are deleted, so it has no tracks. */
  pruned: boolean;
}

export interface MappedPeriod {
  period: number;
  /** Those whose tracks the block holds, in its order. */
  vehicles: number[];
  /** How far a drawn line may lie from the fixes. */
  toleranceM: number;
}

/** Times are packed in whole minutes, and named so. */
type InMinutes<Key> = Key extends `${infer Name}Seconds` ? `${Name}Minutes` : Key;
export type PackedName = InMinutes<PlainFigure['key']>;

export const packedName = ({ key }: PlainFigure): PackedName => key.replace(/Seconds$/, 'Minutes') as PackedName;

/** Columns pack far smaller than rows. Distances are in steps; over several periods, the figures are averages. */
export interface VehicleColumns extends Record<PackedName, Array<number | null>> {
  /** Each vehicle's place in the index, less that of the one before it. */
  vehicleDeltas: number[];
  periods: number[];
  distance: number[];
  road: Array<number | null>;
  noise: number[];
  onBreak: number[];
  bridged: number[];
  doubtful: number[];
  /** The cause, in the rows of one period; else empty. */
  doubt: Array<Doubt | ''>;
}

export type LineKind = 'counted' | 'road' | 'kept' | 'gap' | 'spike' | 'step' | 'drift' | 'jitter' | 'break';

/** One stretch of a track. `path` holds latitude and longitude in turn, in steps, each less the one before it. */
export type Line = [
  kind: LineKind,
  startS: number,
  seconds: number,
  rawM: number,
  countedM: number,
  path: number[],
  roadAddedM?: number,
];

/** The lines of each vehicle in `MappedPeriod.vehicles`. Their times count from the period's start. */
export type TrackBlock = Line[][];

/** The one server that the page may ever ask, and only once the reader has turned the street map on. */
export const TILE_ORIGIN = 'https://tile.openstreetmap.org';
