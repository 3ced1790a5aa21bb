import { PLAIN_FIGURES } from '../../../activities/figures';
import type { Session } from '../../../activities/warehouse';
import {
  readVehicleAverages,
  readVehicles,
  type PeriodDistance,
  type PeriodFilter,
  type VehicleAverage,
  type VehicleDistance,
} from '../../../activities/warehouse/queries';
import type { Units } from '../../cli/units';
import { stepM, stepOf } from '../shared/figures';
import { BLOCK_IDS, packedName, type PackedName, type VehicleColumns } from '../shared/report-data';
import type { Cargo } from './cargo';

const MAX_VEHICLES_IN_ONE_LIST = 100_000;
/** Bounds the time where rows pack so well that the bytes would not. */
const MAX_ROWS_READ = 1_000_000;

type Row = VehicleAverage | VehicleDistance;

/** Adds each vehicle's averages over all periods, then the rows of as many periods as fit, the newest first. */
export async function addVehicles(
  session: Session,
  cargo: Cargo,
  filter: PeriodFilter,
  limitBytes: number,
): Promise<void> {
  const add = (id: string, rows: Row[], mostBytes: number): boolean =>
    cargo.add(id, rows, mostBytes, (places) => columnsOf(rows, places, cargo.index.units)) !== null;
  const drivenPlaces = [...cargo.periods.keys()].filter((place) => cargo.periods[place]!.vehicles > 0);
  if (drivenPlaces.length > 1) {
    const rows = await readVehicleAverages(session, filter, MAX_VEHICLES_IN_ONE_LIST + 1);
    // A part of the list would give a false spread, so it goes in whole or not at all.
    cargo.index.hasAllVehicles =
      rows.length <= MAX_VEHICLES_IN_ONE_LIST && add(BLOCK_IDS.allVehicles, rows, limitBytes / 2);
  }

  let rowsLeft = MAX_ROWS_READ;
  for (const place of drivenPlaces.toReversed()) {
    const period = cargo.periods[place]!;
    rowsLeft -= period.vehicles;
    if (rowsLeft < 0 || period.vehicles > MAX_VEHICLES_IN_ONE_LIST) break;
    if (!add(BLOCK_IDS.vehicles(place), await allVehiclesOf(session, period), limitBytes)) break;
    cargo.index.listed.push(place);
  }
  cargo.index.listed.reverse();
}

export async function allVehiclesOf(session: Session, period: PeriodDistance): Promise<VehicleDistance[]> {
  const pages: VehicleDistance[][] = [];
  for await (const page of readVehicles(session, period)) pages.push(page);
  return pages.flat();
}

function columnsOf(rows: Row[], places: number[], units: Units): VehicleColumns {
  const steps = <Value extends number | null>(valueOf: (row: Row) => Value, step = stepM(units)): Value[] =>
    rows.map(valueOf).map((value) => (value && Math.round(value / step)) as Value);
  const plain = PLAIN_FIGURES.map((one) => [packedName(one), steps((row) => row[one.key], stepOf(one, units))]);
  return {
    vehicleDeltas: places.map((place, row) => place - (places[row - 1] ?? 0)),
    periods: rows.map((row) => ('periods' in row ? row.periods : 1)),
    distance: steps((row) => row.distanceM),
    road: steps((row) => row.roadDistanceM),
    noise: steps((row) => row.rawDistanceM - row.distanceM),
    onBreak: steps((row) => row.breakDistanceM),
    bridged: steps((row) => row.gapDistanceM),
    ...(Object.fromEntries(plain) as Pick<VehicleColumns, PackedName>),
    doubtful: rows.map((row) => ('periods' in row ? row.doubtfulPeriods : Number(row.doubt !== null))),
    doubt: rows.map((row) => ('periods' in row ? '' : (row.doubt ?? ''))),
  };
}
