import type { Doubt } from '../distance';
import { snakeCase } from './snake-case';

interface Declaration {
  /** Its name in `Measurement` and in the library. Its column is the same in snake case. */
  key: string;
  unit: 'm' | 's' | 'count' | 'share' | 'code' | 'time';
  /** The migration that added its columns. After the first they may be null, as in a period that was closed before. */
  since: number;
  /**
   * What `period_distances` has of it: `total_COLUMN`; that and `average_COLUMN`; or the share over all the vehicles.
   * Where one vehicle lacks the figure, so does its period: the sum of the others would pass for the whole.
   */
  addsUp: 'none' | 'total' | 'average' | 'share';
  label: string;
  /** The report and `explain` give these a place of their own: in the sum that leads to the distance, after it, or none. */
  group?: 'sum' | 'roads' | 'estimate' | 'ends';
  /** A distance that people quote, which an export repeats in kilometres or miles. */
  quoted?: true;
}

/** A new figure goes at the end: this is the order of the exports' columns. */
// prettier-ignore
const TABLE = [
  { key: 'distanceM',        unit: 'm',     since: 1, addsUp: 'average', label: 'Distance', group: 'sum', quoted: true },
  { key: 'rawDistanceM',     unit: 'm',     since: 1, addsUp: 'average', label: 'From fix to fix, breaks left out', group: 'sum', quoted: true },
  { key: 'breakDistanceM',   unit: 'm',     since: 1, addsUp: 'total',   label: 'On breaks', group: 'sum', quoted: true },
  { key: 'breakSeconds',     unit: 's',     since: 1, addsUp: 'none',    label: 'Break time' },
  { key: 'fixes',            unit: 'count', since: 1, addsUp: 'none',    label: 'Fixes' },
  { key: 'removedSpikeM',    unit: 'm',     since: 1, addsUp: 'none',    label: 'less noise: spike', group: 'sum' },
  { key: 'removedStepM',     unit: 'm',     since: 1, addsUp: 'none',    label: 'less noise: step', group: 'sum' },
  { key: 'removedDriftM',    unit: 'm',     since: 1, addsUp: 'none',    label: 'less noise: drift', group: 'sum' },
  { key: 'removedJitterM',   unit: 'm',     since: 1, addsUp: 'none',    label: 'less noise: jitter', group: 'sum' },
  { key: 'gapDistanceM',     unit: 'm',     since: 1, addsUp: 'total',   label: 'of which bridged over gaps', group: 'sum' },
  { key: 'doubt',            unit: 'code',  since: 2, addsUp: 'none',    label: 'Doubt' },
  { key: 'roadDistanceM',    unit: 'm',     since: 4, addsUp: 'average', label: 'Along the roads', group: 'roads', quoted: true },
  { key: 'sparseDistanceM',  unit: 'm',     since: 4, addsUp: 'total',   label: 'Between sparse fixes', group: 'roads' },
  { key: 'roadMatchedShare', unit: 'share', since: 4, addsUp: 'share',   label: 'Matched to roads', group: 'roads' },
  { key: 'countedSeconds',   unit: 's',     since: 9, addsUp: 'total',   label: 'Counted time' },
  { key: 'movingSeconds',    unit: 's',     since: 9, addsUp: 'total',   label: 'Moving time' },
  { key: 'firstFixAt',       unit: 'time',  since: 9, addsUp: 'none',    label: 'First fix', group: 'ends' },
  { key: 'lastFixAt',        unit: 'time',  since: 9, addsUp: 'none',    label: 'Last fix', group: 'ends' },
  // The raw length of the hop from the last fix to the next, if that comes within a day of the finish and the hop would
  // have counted. It is 0 where a fix lies on the finish. It is stored whether or not a period adjoins, so a statement adds
  // it only where one does. No position is kept for it: folding keeps it true when later fixes come or go.
  { key: 'borderDistanceM',  unit: 'm',     since: 9, addsUp: 'total',   label: 'Across the finish', group: 'ends' },
  { key: 'estimatedDistanceM', unit: 'm',   since: 11, addsUp: 'average', label: 'Estimate, with the corners', group: 'estimate', quoted: true },
  { key: 'odometerDistanceM', unit: 'm',    since: 11, addsUp: 'total',  label: 'Odometer', quoted: true },
] as const satisfies readonly Declaration[];

export type Figure = (typeof TABLE)[number] & Pick<Declaration, 'group' | 'quoted'> & { column: string };

export const FIGURES: readonly Figure[] = TABLE.map((figure) => ({ ...figure, column: snakeCase(figure.key) }));

/** A number in no group. It is a column in the report's tables, and a line in `explain`. */
export type PlainFigure = Exclude<Figure, { group: string } | { unit: 'code' }>;

export const PLAIN_FIGURES = FIGURES.filter((one): one is PlainFigure => !one.group && one.unit !== 'code');

export type ValueOf<One extends Figure> = One['unit'] extends 'code'
  ? Doubt | null
  : One['unit'] extends 'time'
    ? Date | null
    : One['since'] extends 1
      ? number
      : number | null;

export type VehicleFigures = { [One in Figure as One['key']]: ValueOf<One> };
