import { UsageError } from '../errors';
import { compareText, partBy } from './groups';
import type { Part, Sums } from './sums';

/** What totals can be parted by, and the key that each has in a row. */
export const DIMENSIONS = {
  vehicle: 'vehicleId',
  date: 'serviceDate',
  month: 'month',
  weekday: 'weekday',
  name: 'periodName',
  label: 'label',
} as const;

export type Dimension = keyof typeof DIMENSIONS;

/** Each once, in the order given. `subject` is what an error calls the list. */
export function parseDimensions(names: readonly string[], subject: string): Dimension[] {
  const unknown = names.find((name) => !Object.hasOwn(DIMENSIONS, name));
  if (unknown === undefined) return [...new Set(names as Dimension[])];
  throw new UsageError(`${subject} cannot have "${unknown}". Choose from ${Object.keys(DIMENSIONS).join(', ')}.`);
}

const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];

export interface NamedDate {
  organizationId: string;
  periodName: string | null;
  serviceDate: string;
}

export interface RowKeys {
  organizationId: string;
  /** Null for periods with no name, and where several names were added together. */
  periodName: string | null;
  vehicleId?: string;
  /** `2024-03-05` */
  serviceDate?: string;
  /** `2024-03` */
  month?: string;
  /** `mon` to `sun` */
  weekday?: string;
  label?: string;
}

export interface TotalsRow extends RowKeys, Omit<Sums, 'movedDistanceM'> {
  /** For a vehicle in a period. Null in a row that is there only for its `changeM`. */
  averageDistanceM: number | null;
  /** The same for the vehicles that moved. */
  movedAverageDistanceM: number | null;
  /** What `distanceM` has gained since the time that was asked for. */
  changeM?: number;
}

/** Parts the periods of one group, or anything else that has their names and dates, by the rows that they go into. */
export function cellsOf<Item extends NamedDate>(
  items: Item[],
  groupName: string | null,
  by: readonly Dimension[],
): Array<{ keys: RowKeys; items: Item[] }> {
  const keysOf = ({ organizationId, periodName, serviceDate }: Item): RowKeys => ({
    organizationId,
    periodName: by.includes('name') ? periodName : groupName,
    ...(by.includes('date') && { serviceDate }),
    ...(by.includes('month') && { month: serviceDate.slice(0, 7) }),
    ...(by.includes('weekday') && { weekday: weekdayOf(serviceDate) }),
  });
  const cells = partBy(items, (item) => JSON.stringify(keysOf(item)));
  return cells.map(([, own]) => ({ keys: keysOf(own[0]!), items: own }));
}

export function weekdayOf(date: string): string {
  return WEEKDAYS[(new Date(date).getUTCDay() + 6) % 7]!;
}

/** Its keys are in the order of the columns. */
export function rowOf(keys: RowKeys, part: Part, by: readonly Dimension[]): TotalsRow {
  const row: Record<string, unknown> = { organizationId: keys.organizationId, periodName: keys.periodName };
  for (const dimension of by) {
    const key = DIMENSIONS[dimension];
    row[key] = key === 'vehicleId' || key === 'label' ? part[key] : keys[key];
  }
  const { vehiclePeriods, distanceM, movedVehiclePeriods, movedDistanceM } = part;
  return Object.assign(row as unknown as RowKeys, {
    vehiclePeriods,
    distanceM,
    rawDistanceM: part.rawDistanceM,
    averageDistanceM: vehiclePeriods > 0 ? distanceM / vehiclePeriods : null,
    countedSeconds: part.countedSeconds,
    movingSeconds: part.movingSeconds,
    roadDistanceM: part.roadDistanceM,
    movedVehiclePeriods,
    movedAverageDistanceM: movedVehiclePeriods && movedDistanceM ? movedDistanceM / movedVehiclePeriods : null,
    doubtfulVehiclePeriods: part.doubtfulVehiclePeriods,
    estimatedDistanceM: part.estimatedDistanceM,
    odometerDistanceM: part.odometerDistanceM,
    ...(part.changeM !== undefined && { changeM: part.changeM }),
  });
}

/** By the keys as they were asked for. No engine's collation has a say. */
export function compareRows(by: readonly Dimension[]): (a: RowKeys, b: RowKeys) => number {
  const keys = by.map((dimension) => DIMENSIONS[dimension]);
  return (a, b) => {
    for (const key of keys) {
      if (a[key] === b[key]) continue;
      if (key === 'weekday') return WEEKDAYS.indexOf(a[key]!) - WEEKDAYS.indexOf(b[key]!);
      return compareText(a[key] ?? null, b[key] ?? null);
    }
    return 0;
  };
}
