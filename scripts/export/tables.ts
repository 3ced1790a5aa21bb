import { traceShift, type HopKind } from '../../activities/distance';
import { FIGURES, PERIOD_FIGURES, snakeCase } from '../../activities/figures';
import { chunks } from '../../activities/warehouse';
import { datesOf, PERIOD_FIELDS, readRejects, readVehicles } from '../../activities/warehouse/queries';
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
const VEHICLE_FIELDS = [...PERIOD, 'vehicleId', 'start', 'finish', ...FIGURES.map(({ key }) => key)] as const;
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
] as const;

export const TABLES = {
  periods: ({ periods }) => tableOf('periods', EXPORTED_PERIOD_FIELDS, () => [periods]),
  vehicles: ({ session, periods, vehicleId }) =>
    tableOf('vehicles', VEHICLE_FIELDS, async function* () {
      for (const period of periods) {
        for await (const page of readVehicles(session, period)) {
          const chosen = page.filter((row) => row.vehicleId === (vehicleId ?? row.vehicleId));
          yield chosen.map((row) => ({ ...row, start: period.start, finish: period.finish }));
        }
      }
    }),
  rejects: ({ session, filter }) => tableOf('rejects', REJECT_FIELDS, () => readRejects(session, datesOf(filter))),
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
};

async function* trackRows(selection: Selection): AsyncGenerator<TrackRow[]> {
  for await (const { ids, shift, shown, doubt, roadAddedM } of chosenShifts(selection)) {
    const { atMs, lat, lng } = shift.track;
    const { organizationId, periodId, vehicleId } = ids;
    const hops = traceShift(shift);
    for (const fixes of chunks(shown)) {
      yield fixes.map((fix) => {
        const hop = hops[fix - 1];
        const counts = hop && hop.kind !== 'break' && hop.kind !== 'deregistered';
        return {
          organizationId,
          periodId,
          vehicleId,
          gpsTime: new Date(atMs[fix]!),
          lat: lat[fix]!,
          lng: lng[fix]!,
          kind: hop?.kind ?? null,
          distanceM: hop?.countedM ?? 0,
          rawDistanceM: counts ? hop.rawM : 0,
          doubt,
          roadDistanceM: roadAddedM && (hop?.countedM ?? 0) + roadAddedM(fix - 1, fix),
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
function tableOf<Field extends string>(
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
].map(({ key }) => snakeCase(key));

/** Appends those distances once more, in kilometres or miles. The columns in metres stay, for whatever reads them. */
export function withUnits(table: Table, units: Units): Table {
  const places = [...table.columns.keys()].filter((place) => QUOTED.includes(table.columns[place]!));
  const convert = (metres?: Cell): Cell => (typeof metres === 'number' ? inUnits(metres, units) : null);
  return {
    name: table.name,
    columns: [...table.columns, ...places.map((place) => table.columns[place]!.replace(/m$/, units))],
    async *pages() {
      for await (const page of table.pages())
        yield page.map((row) => [...row, ...places.map((at) => convert(row[at]))]);
    },
  };
}
