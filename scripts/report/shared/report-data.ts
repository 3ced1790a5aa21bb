import type { Doubt, HopKind } from '../../../activities/distance';
import type { PlainFigure } from '../../../activities/figures';
import type { Units } from '../../cli/units';

/** What the command writes into the file, and the page's script reads. Each block is packed and unpacked by itself. */
export const BLOCK_IDS = {
  index: 'data-index',
  doubts: 'data-doubts',
  totals: (group: number): string => `data-totals-${group}`,
  vehicles: (period: number): string => `data-vehicles-${period}`,
  tracks: (period: number): string => `data-tracks-${period}`,
};

/** More lines than this in one chart cannot be told apart. */
export const MAX_TRENDS = 6;

/** A step is about a metre. */
export const STEPS_PER_DEGREE = 100_000;

export interface ReportIndex {
  timeZone: string;
  units: Units;
  /** Whether any period was measured along the roads. */
  hasRoads: boolean;
  /** Whether any has an estimate that is worth showing. */
  hasEstimates: boolean;
  /** Whether any period has its hours. */
  hasHours: boolean;
  organizations: number;
  includesBreaks: boolean;
  /** The report leads with the first. Blocks are numbered by a group's place here. */
  groups: GroupRow[];
  names: NameRow[];
  /** For the first names. */
  trends: Trend[];
  /** In order of start. Blocks are numbered by a period's place here. */
  periods: PeriodRow[];
  /** Blocks name a vehicle by its place here, so that a long id is stored once. */
  vehicles: Array<[organization: string, id: string]>;
  /** The groups that have a block of their vehicles' totals. */
  totalled: number[];
  /** The periods that have a block of vehicles. */
  listed: number[];
  /** How many doubtful distances their block holds. */
  doubts: number;
  mapped: MappedPeriod[];
}

/** Sums over some vehicle-periods. A figure is null unless they all have it. */
export interface Sums extends Partial<Record<PlainFigure['key'], number | null>> {
  vehiclePeriods: number;
  /** How many of those have a doubt. */
  doubtful: number;
  distanceM: number;
  /** For a vehicle in a period. */
  averageM: number | null;
  countedSeconds: number | null;
  movingSeconds: number | null;
  estimatedM: number | null;
  roadM: number | null;
  /** How much of the way between sparse fixes was found on the roads, from 0 to 1. */
  matchedShare: number | null;
  noiseM: number;
  breakM: number;
  bridgedM: number;
}

/** Periods whose figures may be added. */
export interface GroupRow {
  organization: string;
  /** Null where they are all of the organization's. Empty for those with no name. */
  name: string | null;
}

/** The periods of one organization and name. */
export interface NameRow extends Sums {
  organization: string;
  name: string | null;
  group: number;
  periods: number;
  /** Null unless parked vehicles pull the average down. */
  movedAverageM: number | null;
  /** Some of the periods overlap each other. */
  overlaps: boolean;
}

/** For each service date of the name at the same place in the index. A date is given as its midnight in UTC. */
export type Trend = Array<[dateMs: number, distanceM: number, averageM: number, countedSeconds: number | null]>;

export interface PeriodRow extends Sums {
  organization: string;
  id: string;
  name: string | null;
  date: string;
  group: number;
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

/** Columns pack far smaller than rows. The figures are in the steps of `stepsOf`. */
export interface VehicleColumns extends Partial<Record<keyof Sums, Array<number | null>>> {
  /** Each vehicle's place in the index, less that of the one before it. */
  vehicleDeltas: number[];
  /** The cause, in the rows of one period; else empty. */
  doubt: Array<Doubt | ''>;
}

export type DoubtRow = [period: number, vehicle: number, doubt: Doubt, distanceM: number];

export type LineKind = Exclude<HopKind, 'deregistered'> | 'road' | 'roadGap' | 'kept';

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
