import { traceShift, type Hop, type HopKind } from '../../activities/distance';
import { FIGURES, PERIOD_FIGURES, snakeCase } from '../../activities/figures';
import { zoneNamed } from '../../activities/time';
import { chunks, readZone } from '../../activities/warehouse';
import {
  datesOf,
  PERIOD_FIELDS,
  readRejects,
  readStoredLabels,
  readVehicles,
} from '../../activities/warehouse/queries';
import { inUnits, type Units } from '../cli/units';
import { chosenShifts, type ChosenShift, type Selection } from './chosen-shifts';

const PERIOD = ['organizationId', 'periodId'] as const;
/** The two averages come before the totals. The key of the map means nothing outside the warehouse. */
const EXPORTED_PERIOD_FIELDS = [
  ...new Set([
    ...PERIOD,
    'start',
    'finish',
    'vehicles',
    'averageDistanceM',
    'averageRawDistanceM',
    ...PERIOD_FIELDS,
  ] as const),
].filter((field) => field !== 'roadKey');
const FILED = ['periodName', 'serviceDate'] as const;
const VEHICLE_FIELDS = [...PERIOD, 'vehicleId', 'start', 'finish', ...FIGURES.map(({ key }) => key), ...FILED] as const;
const LABEL_FIELDS = [
  ...PERIOD,
  'vehicleId',
  ...FILED,
  'label',
  'distanceM',
  'rawDistanceM',
  'countedSeconds',
  'estimatedDistanceM',
] as const;
const REJECT_FIELDS = ['path', 'partitionHour', 'line', 'code', 'reason', 'content'] as const;
const TRACK_FIELDS = [
  ...PERIOD,
  'vehicleId',
  'gpsTime',
  'lat',
  'lng',
  'kind',
  'distanceM',
  'rawDistanceM',
  'doubt',
  'roadDistanceM',
  'label',
  'odometerM',
] as const;

export const TABLES = {
  periods: ({ periods }) => tableOf('periods', EXPORTED_PERIOD_FIELDS, () => [periods]),
  vehicles: ({ session, periods, vehicleId }) =>
    tableOf('vehicles', VEHICLE_FIELDS, async function* () {
      for (const period of periods) {
        const { start, finish, periodName, serviceDate } = period;
        for await (const page of readVehicles(session, period)) {
          const chosen = page.filter((row) => row.vehicleId === (vehicleId ?? row.vehicleId));
          yield chosen.map((row) => ({ ...row, start, finish, periodName, serviceDate }));
        }
      }
    }),
  labels: ({ session, periods, vehicleId }) =>
    tableOf('labels', LABEL_FIELDS, async function* () {
      for (const period of periods)
        yield (await readStoredLabels(session, period, vehicleId)).map((row) => ({ ...period, ...row }));
    }),
  rejects: ({ session, filter }) =>
    tableOf('rejects', REJECT_FIELDS, async function* () {
      yield* readRejects(session, datesOf(filter, await readZone(session)));
    }),
  tracks: (selection) => tableOf('tracks', TRACK_FIELDS, () => trackRows(selection)),
} satisfies Record<string, (selection: Selection) => Table>;

export type Subject = keyof typeof TABLES;

/** A fix, and the hop that leads to it. The metres of a vehicle's rows add up to those of its stored row. */
type TrackRow = ChosenShift['ids'] & {
  gpsTime: Date;
  lat: number;
  lng: number;
  kind: HopKind | null;
  distanceM: number;
  rawDistanceM: number;
  doubt: ChosenShift['doubt'];
  roadDistanceM: number | null;
  /** The fix's own, under which the next hop counts. */
  label: string;
  odometerM: number | null;
};

async function* trackRows(selection: Selection): AsyncGenerator<TrackRow[]> {
  for await (const { ids, shift, shown, doubt, roadAddedM } of chosenShifts(selection)) {
    const { atMs, lat, lng, label, odometerM } = shift.track;
    const { organizationId, periodId, vehicleId } = ids;
    const hops = traceShift(shift);
    let hop: Hop | undefined;
    for (const fixes of chunks(shown)) {
      yield fixes.map((fix) => {
        while ((hop?.from ?? -1) < fix - 1) hop = hops.next().value!;
        return {
          organizationId,
          periodId,
          vehicleId,
          gpsTime: new Date(atMs[fix]!),
          lat: lat[fix]!,
          lng: lng[fix]!,
          kind: hop?.kind ?? null,
          distanceM: hop?.countedM ?? 0,
          rawDistanceM: hop && hop.kind !== 'break' && hop.kind !== 'deregistered' ? hop.rawM : 0,
          doubt,
          roadDistanceM: roadAddedM && (hop?.countedM ?? 0) + roadAddedM(fix - 1, fix),
          label: label?.[fix] ?? '',
          odometerM: odometerM && !Number.isNaN(odometerM[fix]) ? odometerM[fix]! : null,
        };
      });
    }
  }
}

export type Cell = string | number | Date | null;

/** Rows that are read as they are written out. `pages` may be called more than once, and gives the same each time. */
export interface Table {
  name: string;
  columns: string[];
  pages(): AsyncIterable<Cell[][]> | Iterable<Cell[][]>;
}

/** A table of these fields, in columns that have their names in snake case. */
export function tableOf<Field extends string>(
  name: string,
  fields: readonly Field[],
  read: () => AsyncIterable<Array<Record<Field, Cell>>> | Iterable<Array<Record<Field, Cell>>>,
): Table {
  return {
    name,
    columns: fields.map(snakeCase),
    async *pages() {
      for await (const page of read()) yield page.map((row) => fields.map((field) => row[field]));
    },
  };
}

/** The columns that people quote. */
const QUOTED = [
  ...FIGURES.filter((figure) => figure.quoted),
  ...PERIOD_FIGURES.filter(({ figure }) => figure.quoted),
  ...[{ key: 'movedAverageDistanceM' }, { key: 'changeM' }],
].map(({ key }) => snakeCase(key));

/** The columns in units were released behind all others, so those that came later, from these on, stand behind them. */
const FIRST_LATER_COLUMN: Record<string, string> = {
  periods: 'period_name',
  vehicles: 'counted_seconds',
  tracks: 'label',
};

/** Adds those distances once more, in kilometres or miles. The columns in metres stay, for whatever reads them. */
export function withUnits(table: Table, units: Units): Table {
  const { name, columns } = table;
  const places = [...columns.keys()].filter((place) => QUOTED.includes(columns[place]!));
  const at = name in FIRST_LATER_COLUMN ? columns.indexOf(FIRST_LATER_COLUMN[name]!) : columns.length;
  const convert = (metres?: Cell): Cell => (typeof metres === 'number' ? inUnits(metres, units) : null);
  return {
    name,
    columns: columns.toSpliced(at, 0, ...places.map((place) => columns[place]!.replace(/m$/, units))),
    async *pages() {
      for await (const page of table.pages())
        yield page.map((row) => row.toSpliced(at, 0, ...places.map((place) => convert(row[place]))));
    },
  };
}

/** For a workbook, whose times carry no zone: appends them as the fleet's clocks showed them, under headings that say so. */
export function withLocalTimes(table: Table, timezone: string): Table {
  const { name, columns } = table;
  const zone = zoneNamed(timezone);
  const places = [...columns.keys()].filter((place) => /^(start|finish|gps_time|\w+_fix_at)$/.test(columns[place]!));
  const local = (time?: Cell): Cell => (time instanceof Date ? new Date(+time + zone.offsetMsAt(+time)) : null);
  return {
    name,
    columns: [...columns, ...places.map((place) => `${columns[place]} (${timezone})`)],
    async *pages() {
      for await (const page of table.pages()) yield page.map((row) => [...row, ...places.map((at) => local(row[at]))]);
    },
  };
}
