import { notableEstimateM } from '../../activities/figures';
import type { Statement } from '../../activities/library';
import { DIMENSIONS, type Dimension, type TotalsRow } from '../../activities/statements';
import { formatLocalSecond, parseServiceDates } from '../../activities/time';
import type { PeriodFilter } from '../../activities/warehouse/queries';
import { inUnits, UNITS, type Units } from '../cli/units';

/** A statement as people read it, in the terminal or in a workbook. */
export interface Page {
  title: string;
  subtitles: string[];
  columns: Array<Pick<Column, 'heading' | 'kind'>>;
  rows: Value[][];
  sums: Value[][];
  notes: string[];
  warnings: Statement['warnings'];
}

export type Value = string | number | null;

export interface Column {
  heading: string;
  kind: 'text' | 'date' | 'month' | 'count' | 'distance' | 'change' | 'hours';
  of(row: TotalsRow): Value;
  /** What a reader must know of it. */
  note?: string;
}

export interface Request {
  filter: PeriodFilter;
  by: Dimension[];
  since: Date | undefined;
  units: Units;
  asOf: Date;
  demo: boolean;
  /** Why there are no rows, if so. */
  emptiness: string | null;
}

const NO_NAME = '(no name)';

export function pageOf(statement: Statement, request: Request): Page {
  const { rows, warnings, joinedNames } = statement;
  const { filter, by, demo, emptiness } = request;
  const organizations = distinct(rows.map((row) => row.organizationId));
  const nameOf = ({ organizationId, periodName }: TotalsRow, isApart = false): string =>
    periodName ?? (joinedNames.has(organizationId) && !isApart ? '(all)' : NO_NAME);
  const names = distinct(rows.map((row) => nameOf(row)));
  const outer: Column[] = [];
  if (organizations.length > 1) outer.push({ heading: 'Organization', kind: 'text', of: (row) => row.organizationId });
  if (names.length > 1 || by.includes('name'))
    outer.push({ heading: 'Name', kind: 'text', of: (row) => nameOf(row, by.includes('name')) });
  const inner = by.filter((one) => one !== 'name').map(keyColumn);
  const figures = figureColumns(rows, request);

  const groupOf = ({ organizationId, periodName }: TotalsRow): string =>
    JSON.stringify([organizationId, joinedNames.has(organizationId) ? null : periodName]);
  const sumLine = (sum: TotalsRow): Value[] => [
    ...outer.map(({ heading }) => (heading !== 'Name' ? sum.organizationId : inner.length > 0 ? nameOf(sum) : 'Total')),
    ...inner.map((_, n) => (n === 0 ? 'Total' : '')),
    ...figures.map((column) => column.of(sum)),
  ];
  const sizes = new Map<string, number>();
  for (const group of rows.map(groupOf)) sizes.set(group, (sizes.get(group) ?? 0) + 1);
  const columns = [...outer, ...inner, ...figures];
  const owner =
    organizations.length > 1 ? `${organizations.length} organizations` : (organizations[0] ?? filter.organizationId);
  return {
    title: `Distances${owner === undefined ? '' : ` of ${owner}`}${demo ? ' (a simulated fleet, not real data)' : ''}`,
    subtitles: subtitlesOf(statement, request),
    columns,
    rows: rows.map((row) => columns.map((column) => column.of(row))),
    sums: statement.sums.filter((sum) => (sizes.get(groupOf(sum)) ?? 0) > (inner.length > 0 ? 0 : 1)).map(sumLine),
    notes: emptiness
      ? [emptiness]
      : [
          ...(sizes.size > organizations.length
            ? ['Periods of different names overlap, so the names are kept apart. Do not add them together.']
            : []),
          ...columns.flatMap((column) => column.note ?? []),
        ],
    warnings,
  };
}

function distinct<T>(values: T[]): T[] {
  return [...new Set(values)];
}

function capitalised(text: string): string {
  return text[0]!.toUpperCase() + text.slice(1);
}

function keyColumn(dimension: Dimension): Column {
  const of = (row: TotalsRow): string => row[DIMENSIONS[dimension]]!;
  const heading = capitalised(dimension);
  if (dimension === 'weekday') return { heading, kind: 'text', of: (row) => capitalised(of(row)) };
  if (dimension !== 'label')
    return { heading, kind: dimension === 'date' || dimension === 'month' ? dimension : 'text', of };
  const note = 'A vehicle that had several labels in a period is counted under each, and once in the total.';
  return { heading, kind: 'text', of: (row) => of(row) || '(no label)', note };
}

/** A column that would say nothing is left out. */
function figureColumns(rows: TotalsRow[], { by, since, units }: Request): Column[] {
  type Key = Exclude<
    { [K in keyof TotalsRow]-?: TotalsRow[K] extends string | null | undefined ? never : K }[keyof TotalsRow],
    undefined
  >;
  const column = (heading: string, kind: Column['kind'], key: Key, note?: string): Column => {
    const convert = (value: number): number =>
      kind === 'count' ? value : kind === 'hours' ? value / 3600 : inUnits(value, units);
    return { heading, kind, note, of: ({ [key]: value }) => (typeof value === 'number' ? convert(value) : null) };
  };
  const any = (test: (row: TotalsRow) => boolean): boolean => rows.some((row) => row.vehiclePeriods > 0 && test(row));
  const lacks = (key: Key, note: string): string | undefined => (any((row) => row[key] === null) ? note : undefined);
  const noHours = 'Hours are not given where a period was closed, or last measured, before they were recorded.';
  const noRoads = 'The road figure is not given where some periods were measured with another map, or none.';
  const noOdometer = 'The odometer is not given where a vehicle had too few readings in some period.';
  const estimate =
    'The estimate adds the corners that straight lines between sparse fixes cut. It is not a measurement.';
  const hasParked = any((row) => row.movedVehiclePeriods !== row.vehiclePeriods);
  const moved = 'Moved counts the vehicle-periods of at least 200 m. The average includes the others.';
  const doubtful = 'Doubtful counts the vehicle-periods that may be more than 5% wrong. They are in the totals.';
  return [
    column(by.includes('vehicle') ? 'Periods' : 'Vehicle-periods', 'count', 'vehiclePeriods'),
    column(`Distance ${units}`, 'distance', 'distanceM'),
    since && column(`Change ${units}`, 'change', 'changeM'),
    any((row) => notableEstimateM(row.distanceM, row.estimatedDistanceM, row.roadDistanceM) !== null) &&
      column(`Estimate ${units}`, 'distance', 'estimatedDistanceM', estimate),
    any((row) => row.odometerDistanceM !== null) &&
      column(`Odometer ${units}`, 'distance', 'odometerDistanceM', lacks('odometerDistanceM', noOdometer)),
    column(`Raw ${units}`, 'distance', 'rawDistanceM'),
    any((row) => row.roadDistanceM !== null) &&
      column(`Road ${units}`, 'distance', 'roadDistanceM', lacks('roadDistanceM', noRoads)),
    column(`Average ${units}`, 'distance', 'averageDistanceM'),
    column('Hours', 'hours', 'countedSeconds', lacks('countedSeconds', noHours)),
    any((row) => row.movingSeconds !== null) && column('Moving hours', 'hours', 'movingSeconds'),
    hasParked && column('Moved', 'count', 'movedVehiclePeriods', moved),
    hasParked && column(`Moved average ${units}`, 'distance', 'movedAverageDistanceM'),
    any((row) => row.doubtfulVehiclePeriods > 0) && column('Doubtful', 'count', 'doubtfulVehiclePeriods', doubtful),
  ].filter((one) => typeof one === 'object');
}

function subtitlesOf({ periods, timezone }: Statement, { filter, since, units, asOf }: Request): string[] {
  const dates = periods.map((period) => period.serviceDate).sort();
  const { first, last } = parseServiceDates(filter) ?? { first: dates[0], last: dates.at(-1) };
  const names = distinct(periods.map((period) => period.periodName));
  const shownNames = names.map((name) => name ?? NO_NAME).sort();
  const { from, to, periodId } = filter;
  const chosen = [
    first && (first === last ? `Service date ${first}` : `Service dates ${first} to ${last}`),
    periodId !== undefined && `period ${periodId}`,
    names.some((name) => name !== null) &&
      `periods named ${shownNames.slice(0, 8).join(', ')}${names.length > 8 ? ' and more' : ''}`,
    (from ?? to) && `starting${from ? ` from ${from}` : ''}${to ? ` up to ${to}` : ''} UTC`,
  ];
  return [
    chosen.filter(Boolean).join('; '),
    `In ${UNITS[units].name} and ${timezone} time, as of ${formatLocalSecond(asOf, timezone)} (${asOf.toISOString()})`,
    since ? `Change is what the distance has gained since ${formatLocalSecond(since, timezone)}` : '',
  ]
    .filter(Boolean)
    .map(capitalised);
}
