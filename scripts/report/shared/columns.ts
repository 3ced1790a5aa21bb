import { PLAIN_FIGURES, type PlainFigure } from '../../../activities/figures';
import type { Units } from '../../cli/units';
import type { Clock } from './clock';
import { counted, distance, whole } from './figures';
import type { Averages, PeriodRow, ReportIndex } from './report-data';

/** A table is a column of names, then columns of figures. The command and the page draw it from the same description. */
export interface TableLayout<Row> {
  caption: string;
  heading: string;
  name(row: Row): string;
  /** A second, quieter line under the name. */
  detail?(row: Row): string;
  /** A warning under the name. */
  caution(row: Row): string;
  figures: Array<Figure<Row>>;
}

export interface Figure<Row> {
  heading: string;
  unit: Units | 'min' | '';
  /** In metres, in seconds, or a count. */
  value: (row: Row) => number | null;
}

export function figureText<Row>(figure: Figure<Row>, row: Row): string {
  const value = figure.value(row);
  if (value === null) return '–';
  if (figure.unit === 'min') return whole(value / 60);
  return figure.unit === '' ? whole(value) : distance(value, figure.unit);
}

export function doubtfulCount({ doubtful }: Averages): string {
  return doubtful > 0 ? counted(doubtful, 'doubtful distance') : '';
}

/** What decides a table's columns. */
export type View = Pick<ReportIndex, 'units' | 'hasRoads' | 'organizations'>;

/** The plain figures that a period has a total of. A vehicle has all. */
export const ADDED_UP: PlainFigure[] = PLAIN_FIGURES.filter((figure) => figure.addsUp !== 'none');

/** The distance under `heading`, the count of what it is an average of, if it is one, what became of the rest, and `plain`. */
export function distanceFigures(
  { units: unit, hasRoads }: View,
  heading: string,
  countHeading?: string,
  plain: PlainFigure[] = ADDED_UP,
): Array<Figure<Averages>> {
  const figures: Array<Figure<Averages> | false> = [
    { heading, unit, value: (row) => row.distanceM },
    hasRoads && { heading: 'Along roads', unit, value: (row) => row.roadM },
    countHeading !== undefined && { heading: countHeading, unit: '', value: (row) => row.vehiclePeriods },
    { heading: 'On breaks', unit, value: (row) => row.breakM },
    { heading: 'Noise', unit, value: (row) => row.noiseM },
    { heading: 'Bridged', unit, value: (row) => row.bridgedM },
    ...plain.map((figure) => ({
      heading: figure.label,
      unit: ({ m: unit, s: 'min', count: '' } as const)[figure.unit],
      value: (row: Averages) => row[figure.key] ?? null,
    })),
  ];
  return figures.filter((figure) => figure !== false);
}

export function periodLayout(clock: Clock, view: View): TableLayout<PeriodRow> {
  return {
    caption: 'Average distance in each period',
    heading: 'Period',
    name: (row) => row.id,
    detail: (row) =>
      [
        clock.span(row.startMs, row.finishMs),
        view.organizations > 1 && row.organization,
        row.pruned && 'positions pruned',
      ]
        .filter(Boolean)
        .join(' · '),
    caution: doubtfulCount,
    figures: distanceFigures(view, 'Average', 'Vehicles'),
  };
}
