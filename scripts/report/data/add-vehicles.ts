import type { Group } from '../../../activities/statements';
import type { Session } from '../../../activities/warehouse';
import {
  readVehicles,
  readVehicleTotals,
  type PeriodDistance,
  type VehicleDistance,
  type VehicleTotal,
} from '../../../activities/warehouse/queries';
import type { Units } from '../../cli/units';
import { stepsOf } from '../shared/columns';
import { BLOCK_IDS, type DoubtRow, type Sums, type VehicleColumns } from '../shared/report-data';
import type { Cargo } from './cargo';

const MAX_VEHICLES_IN_ONE_LIST = 100_000;
/** Bounds the time where rows pack so well that the bytes would not. */
const MAX_ROWS_READ = 1_500_000;
/** What the query for a period costs by itself. */
const ROWS_PER_PERIOD = 50;
const MAX_DOUBTS = 20_000;
/** More than a row of the list of doubts takes. */
const DOUBT_BYTES = 16;

type Row = VehicleTotal | VehicleDistance;

export interface Doubtful {
  /** The period's place in the index. */
  period: number;
  row: VehicleDistance;
}

/** Adds each vehicle's totals, the rows of as many periods as fit, and the list of their doubts, which it returns. */
export async function addVehicles(
  session: Session,
  cargo: Cargo,
  groups: Array<Group<PeriodDistance>>,
  limitBytes: number,
): Promise<Doubtful[]> {
  const { index } = cargo;
  const add = (id: string, rows: Row[], mostBytes: number): boolean =>
    cargo.add(id, rows, mostBytes, (places) => columnsOf(rows, places, index.units)) !== null;
  const drivenPlaces = [...cargo.periods.keys()].filter((place) => cargo.periods[place]!.vehicles > 0);
  for (const place of drivenPlaces.length > 1 ? index.groups.keys() : []) {
    const { organizationId, periods } = groups[place]!;
    const periodIds = periods.map((period) => period.periodId);
    // A part of the list would give a false spread, so it goes in whole or not at all.
    const rows = await readVehicleTotals(session, organizationId, periodIds, MAX_VEHICLES_IN_ONE_LIST);
    if (rows?.length && add(BLOCK_IDS.totals(place), rows, limitBytes / 2)) index.totalled.push(place);
  }

  const doubts: Doubtful[] = [];
  const doubtCount = index.periods.reduce((sum, period) => sum + period.doubtful, 0);
  const rowBytes = limitBytes - Math.min(doubtCount, MAX_DOUBTS) * DOUBT_BYTES;
  const hasDoubt = (place: number): number => Math.sign(index.periods[place]!.doubtful);
  let rowsLeft = MAX_ROWS_READ;
  for (const place of byImportance(cargo, drivenPlaces).sort((a, b) => hasDoubt(b) - hasDoubt(a))) {
    const period = cargo.periods[place]!;
    rowsLeft -= period.vehicles + ROWS_PER_PERIOD;
    if (rowsLeft < 0 || period.vehicles > MAX_VEHICLES_IN_ONE_LIST) break;
    const rows = await allVehiclesOf(session, period);
    if (!add(BLOCK_IDS.vehicles(place), rows, rowBytes)) break;
    index.listed.push(place);
    for (const row of rows) if (row.doubt && doubts.length < MAX_DOUBTS) doubts.push({ period: place, row });
  }
  index.listed.sort((a, b) => a - b);

  const list = doubts.map(({ period, row }): DoubtRow => [
    period,
    cargo.placeOf(row)!,
    row.doubt!,
    Number(row.distanceM.toFixed(3)),
  ]);
  if (list.length > 0 && cargo.add(BLOCK_IDS.doubts, [], limitBytes, () => list)) index.doubts = list.length;
  return doubts;
}

/** First the periods of each organization's first group, so that peaks never crowd out their days. Then the newest. */
export function byImportance({ index }: Cargo, places: number[]): number[] {
  const firsts = new Map(index.groups.map((group, place) => [group.organization, place] as const).reverse());
  const isMain = (place: number): number =>
    Number(firsts.get(index.periods[place]!.organization) === index.periods[place]!.group);
  return places.toSorted((a, b) => isMain(b) - isMain(a) || b - a);
}

export async function allVehiclesOf(session: Session, period: PeriodDistance): Promise<VehicleDistance[]> {
  const pages: VehicleDistance[][] = [];
  for await (const page of readVehicles(session, period)) pages.push(page);
  return pages.flat();
}

function columnsOf(rows: Row[], places: number[], units: Units): VehicleColumns {
  const sums = rows.map((row): Sums => ({
    ...row,
    vehiclePeriods: 'periods' in row ? row.periods : 1,
    doubtful: 'periods' in row ? row.doubtfulPeriods : Number(row.doubt !== null),
    averageM: 'periods' in row ? row.distanceM / row.periods : null,
    estimatedM: row.estimatedDistanceM,
    roadM: row.roadDistanceM,
    matchedShare: row.roadMatchedShare,
    noiseM: row.rawDistanceM - row.distanceM,
    breakM: row.breakDistanceM,
    bridgedM: row.gapDistanceM,
  }));
  const columns = stepsOf(units)
    .filter(([key]) => sums.some((row) => row[key] !== null))
    .map(([key, step]) => [key, sums.map((row) => row[key] && Math.round(row[key] / step))]);
  return {
    vehicleDeltas: places.map((place, row) => place - (places[row - 1] ?? 0)),
    doubt: rows.map((row) => ('periods' in row ? '' : (row.doubt ?? ''))),
    ...(Object.fromEntries(columns) as Partial<VehicleColumns>),
  };
}
