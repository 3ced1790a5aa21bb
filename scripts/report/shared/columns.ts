import type { Clock } from './clock';
import { counted, km, whole } from './figures';
import type { Averages, PeriodRow } from './report-data';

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
  unit: string;
  value: (row: Row) => number | null;
}

export function figureText<Row>(figure: Figure<Row>, row: Row): string {
  const value = figure.value(row);
  return figure.unit === 'km' || value === null ? km(value) : whole(value);
}

export function doubtfulCount({ doubtful }: Averages): string {
  return doubtful > 0 ? counted(doubtful, 'doubtful distance') : '';
}

export function averageFigures(countHeading: string): Array<Figure<Averages>> {
  return [
    { heading: 'Average', unit: 'km', value: (row) => row.distanceM },
    { heading: countHeading, unit: '', value: (row) => row.vehiclePeriods },
    ...PART_FIGURES,
  ];
}

export const PART_FIGURES: Array<Figure<Averages>> = [
  { heading: 'On breaks', unit: 'km', value: (row) => row.breakM },
  { heading: 'Noise', unit: 'km', value: (row) => row.noiseM },
  { heading: 'Bridged', unit: 'km', value: (row) => row.bridgedM },
];

export function periodLayout(clock: Clock, organizations: number): TableLayout<PeriodRow> {
  return {
    caption: 'Average distance in each period',
    heading: 'Period',
    name: (row) => row.id,
    detail: (row) => clock.span(row.startMs, row.finishMs) + (organizations > 1 ? ` · ${row.organization}` : ''),
    caution: doubtfulCount,
    figures: averageFigures('Vehicles'),
  };
}
