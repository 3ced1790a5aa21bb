import { PLAIN_FIGURES, type PlainFigure } from '../../../activities/figures';
import type { Units } from '../../cli/units';
import type { Clock } from './clock';
import { counted, distance, hours, stepM, whole } from './figures';
import type { NameRow, PeriodRow, ReportIndex, Sums } from './report-data';

/** A table is a column of names, then columns of figures. The command and the page draw it from the same description. */
export interface TableLayout<Row> {
  caption: string;
  heading: string;
  name(row: Row): string;
  /** A second, quieter line under the name. */
  detail?(row: Row): string;
  /** A warning under the name. */
  caution(row: Row): string;
  /** What a search looks through in place of the detail. */
  keywords?(row: Row): string;
  figures: Array<Figure<Row>>;
}

export interface Figure<Row> {
  heading: string;
  unit: Units | 'h' | 'min' | '';
  /** In metres, in seconds, or a count. */
  value: (row: Row) => number | null;
  /** A warning under the figure. */
  mark?: (row: Row) => string;
}

export function figureText<Row>(figure: Figure<Row>, row: Row): string {
  const value = figure.value(row);
  if (value === null) return '–';
  if (figure.unit === 'min') return whole(value / 60);
  if (figure.unit === 'h') return hours(value);
  return figure.unit === '' ? whole(value) : distance(value, figure.unit);
}

export function doubtfulCount({ doubtful }: Sums): string {
  return doubtful > 0 ? counted(doubtful, 'doubtful distance') : '';
}

const LOW_MATCHED_SHARE = 0.5;

/** What is not matched keeps its straight lines, and would pass for a figure along the roads. */
export function roadMark({ roadM, matchedShare }: Sums): string {
  if (roadM === null || matchedShare === null || matchedShare >= LOW_MATCHED_SHARE) return '';
  return matchedShare < 0.005 ? 'no road matched' : `only ${whole(100 * matchedShare)}% matched`;
}

/** What decides a table's columns. */
export type View = Pick<ReportIndex, 'units' | 'hasRoads' | 'hasEstimates' | 'hasHours' | 'organizations'>;

/** The plain figures that have no place of their own. Only the vehicles of one period show them. */
export const DETAILS: PlainFigure[] = PLAIN_FIGURES.filter(({ key }) => !/^(counted|moving)Seconds$/.test(key));

/** The last digit that is shown of each figure of a vehicle. */
export function stepsOf(units: Units): Array<[keyof Sums, number]> {
  const each = (step: number, ...keys: Array<keyof Sums>): Array<[keyof Sums, number]> =>
    keys.map((key) => [key, step]);
  return [
    ...each(1, 'vehiclePeriods', 'doubtful'),
    ...each(stepM(units), 'distanceM', 'averageM', 'estimatedM', 'roadM', 'noiseM', 'breakM', 'bridgedM'),
    ...each(36, 'countedSeconds', 'movingSeconds'),
    ...each(0.01, 'matchedShare'),
    ...DETAILS.flatMap(({ key, unit }) => each({ m: stepM(units), s: 60, count: 1 }[unit], key)),
  ];
}

/** The distance under `heading`, its estimate, its length along the roads, and its hours. */
export function mainFigures(
  { units: unit, hasRoads, hasEstimates, hasHours }: View,
  heading: string,
): Array<Figure<Sums>> {
  const figures: Array<Figure<Sums> | false> = [
    { heading, unit, value: (row) => row.distanceM },
    hasEstimates && { heading: 'Estimate', unit, value: (row) => row.estimatedM },
    hasRoads && { heading: 'Along roads', unit, value: (row) => row.roadM, mark: roadMark },
    hasHours && { heading: 'Time', unit: 'h', value: (row) => row.countedSeconds },
    hasHours && { heading: 'Moving', unit: 'h', value: (row) => row.movingSeconds },
  ];
  return figures.filter((figure) => figure !== false);
}

/** The average, and the count of what it is an average of. */
export function averageFigures({ units: unit }: View, countHeading: string): [Figure<Sums>, Figure<Sums>] {
  return [
    { heading: 'Average', unit, value: (row) => row.averageM },
    { heading: countHeading, unit: '', value: (row) => row.vehiclePeriods },
  ];
}

/** What became of the rest of the recorded distance. */
export function restFigures({ units: unit }: View): Array<Figure<Sums>> {
  return [
    { heading: 'On breaks', unit, value: (row) => row.breakM },
    { heading: 'Noise', unit, value: (row) => row.noiseM },
    { heading: 'Bridged', unit, value: (row) => row.bridgedM },
  ];
}

export function periodLayout(clock: Clock, view: View): TableLayout<PeriodRow> {
  return {
    caption: 'Distance in each period',
    heading: 'Period',
    name: (row) => row.id,
    detail: (row) =>
      joined(
        clock.span(row.startMs, row.finishMs),
        row.name !== null && !row.id.includes(row.name) && row.name,
        view.organizations > 1 && row.organization,
        row.pruned && 'positions pruned',
      ),
    caution: doubtfulCount,
    keywords: (row) => keywordsOf(clock, row),
    figures: [...mainFigures(view, 'Total'), ...averageFigures(view, 'Vehicles'), ...restFigures(view)],
  };
}

/** Only the start counts, or a search for Monday would find each Sunday night too. */
export function keywordsOf(clock: Clock, { id, name, organization, date, startMs }: PeriodRow): string {
  return [id, name, organization, date, clock.minute(startMs), clock.longDay(startMs)].join('\n');
}

export function nameLayout(view: View, rows: NameRow[]): TableLayout<NameRow> {
  const [isNamed, several] = [rows.some((row) => row.name !== null), view.organizations > 1];
  const hasParked = rows.some((row) => row.movedAverageM !== null);
  const [average, count] = averageFigures(view, 'Vehicle-periods');
  const moved: Figure<NameRow> = { heading: 'Without parked', unit: view.units, value: (row) => row.movedAverageM };
  return {
    caption: 'Distance in the periods of each name and organization',
    heading: isNamed ? 'Name' : 'Organization',
    name: (row) => (isNamed ? (row.name ?? NO_NAME) : row.organization),
    detail: (row) => joined(isNamed && several && row.organization, counted(row.periods, 'period')),
    caution: (row) => joined(row.overlaps && 'overlapping: some driving may count twice', doubtfulCount(row)),
    figures: [...mainFigures(view, 'Total'), average, ...(hasParked ? [moved] : []), count],
  };
}

export const NO_NAME = '(no name)';

export const joined = (...parts: Array<string | false | null>): string => parts.filter(Boolean).join(' · ');
