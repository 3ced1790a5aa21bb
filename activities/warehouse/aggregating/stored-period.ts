import { METHOD_VERSION } from '../../distance';
import { FIGURES, PERIOD_FIGURES, snakeCase, totalOf, type PeriodShares, type VehicleFigures } from '../../figures';
import type { MeasuredVehicle, RoadMap } from '../../roads';
import { coveredSecondsOf, MOVED_M } from '../../statements';
import { zoneNamed, type Span } from '../../time';
import type { Cause } from '../causes';
import { insertRows } from '../chunks';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import { spanOf, sqlRange, toSqlTime } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { readHistory, recordChanges, recordGains, type Billed } from './record-changes';

const TABLES = ['vehicle_label_distances', 'vehicle_period_distances', 'period_distances', 'fm_shared_instants'];

/** Null for a period that has been deleted, or whose events have been withdrawn. */
export async function readSpan({ db }: Session, period: PeriodRef): Promise<Span | null> {
  const times = await db('operating_periods')
    .where({ organization_id: period.organizationId, id: period.periodId, deleted_at: null })
    .first('start', 'finish');
  return times ? spanOf(times) : null;
}

/** The one vehicle of a period from a roster. Null for a period of the whole organization. */
export async function readOnlyVehicleId(session: Session, period: PeriodRef): Promise<string | null> {
  return (await readNaming(session, period)).only_vehicle_id;
}

async function readNaming(
  { db }: Session,
  period: PeriodRef,
): Promise<Row<'operating_periods', 'period_name' | 'only_vehicle_id'>> {
  const row = await db('operating_periods')
    .where({ organization_id: period.organizationId, id: period.periodId })
    .first('period_name', 'only_vehicle_id');
  return row ?? { period_name: null, only_vehicle_id: null };
}

export interface Measuring {
  span: Span | null;
  vehicles: MeasuredVehicle[];
  roads?: RoadMap;
  /** The warehouse's, which the caller holds. */
  zone: string;
  cause: Cause;
  runId?: string;
}

/** Replaces a period's rows in the distance tables, and records what that changes. With no span, it leaves none. */
export async function replaceFigures(session: Session, period: PeriodRef, measuring: Measuring): Promise<void> {
  const key = periodKeyOf(period);
  const history = await readHistory(session, period);
  for (const table of history.stored ? TABLES : []) await session.db(table).where(key).delete();
  const { span } = measuring;
  const billed = span && (await insertFigures(session, period, { ...measuring, span }, history.now));
  await recordChanges(session, period, history, billed, measuring);
  await recordGains(session, period, history, billed);
}

async function insertFigures(
  session: Session,
  period: PeriodRef,
  { span, vehicles, roads, zone }: Measuring & { span: Span },
  measured_at: string,
): Promise<Billed> {
  const key = periodKeyOf(period);
  const { db } = session;
  const { period_name, only_vehicle_id } = await readNaming(session, period);
  const [start, finish] = sqlRange(span);
  const filing = { start, finish, period_name, service_date: zoneNamed(zone).dateAt(span.startMs) };
  const rows = vehicles.map((vehicle) => vehicleColumns(period, vehicle));
  const labels = vehicles.flatMap((vehicle) => labelRows(period, vehicle));
  await insertRows(db, 'vehicle_period_distances', rows);
  await insertRows(db, 'vehicle_label_distances', labels);
  await db('period_distances').insert({
    ...key,
    ...filing,
    only_vehicle_id,
    measured_at,
    ...periodColumns(vehicles, roads),
  });
  const shared = sharedInstantColumns(vehicles);
  if (shared) await db('fm_shared_instants').insert({ ...key, ...shared });
  return {
    filing,
    labels,
    vehicles: vehicles.map((one) => ({ vehicle_id: one.vehicleId, distance_m: one.distanceM })),
  };
}

function labelRows(period: PeriodRef, vehicle: MeasuredVehicle): Array<Row<'vehicle_label_distances'>> {
  return vehicle.labels
    .toSorted((a, b) => (a.label < b.label ? -1 : 1))
    .map(({ label, distanceM, rawDistanceM, countedSeconds, estimatedDistanceM }, nth) => ({
      ...periodKeyOf(period),
      vehicle_id: vehicle.vehicleId,
      label,
      distance_m: distanceM,
      raw_distance_m: rawDistanceM,
      counted_seconds: countedSeconds,
      estimated_distance_m: estimatedDistanceM,
      nth,
    }));
}

function sharedInstantColumns(vehicles: MeasuredVehicle[]): object | null {
  const shared = vehicles.flatMap(({ vehicleId, sharedInstants }) =>
    sharedInstants ? { vehicleId, ...sharedInstants } : [],
  );
  const [worst] = shared.sort((a, b) => b.positions - a.positions);
  if (!worst) return null;
  const positions = shared.reduce((sum, one) => sum + one.positions, 0);
  return { positions, vehicle_id: worst.vehicleId, gps_time: toSqlTime(worst.firstMs) };
}

function vehicleColumns(period: PeriodRef, vehicle: MeasuredVehicle): object {
  const figures = figuresOf(vehicle);
  return {
    ...periodKeyOf(period),
    vehicle_id: vehicle.vehicleId,
    ...Object.fromEntries(FIGURES.map(({ key, column }) => [column, figures[key]])),
    first_fix_at: toSqlTime(vehicle.firstFixMs),
    last_fix_at: toSqlTime(vehicle.lastFixMs),
  };
}

function periodColumns(vehicles: MeasuredVehicle[], roads: RoadMap | undefined): object {
  const figures = vehicles.map(figuresOf);
  const addedUp = PERIOD_FIGURES.map(({ key, way, figure }): [string, number | null] => {
    if (way === 'share') return [snakeCase(key), sharesOf(vehicles)[key as keyof PeriodShares]];
    const total = totalOf(figures.map((one) => one[figure.key] as number | null));
    if (way === 'total') return [snakeCase(key), total];
    return [snakeCase(key), total !== null && figures.length > 0 ? total / figures.length : null];
  });
  const movedM = vehicles.map((vehicle) => vehicle.distanceM).filter((distanceM) => distanceM >= MOVED_M);
  return {
    ...Object.fromEntries(addedUp),
    vehicles: vehicles.length,
    moved_vehicles: movedM.length,
    moved_distance_m: totalOf(movedM),
    doubtful_vehicles: vehicles.filter((vehicle) => vehicle.doubt !== null).length,
    likely_shortfall_m: totalOf(vehicles.map((vehicle) => vehicle.estimatedDistanceM - vehicle.distanceM)),
    covered_seconds: coveredSecondsOf(vehicles.flatMap((vehicle) => vehicle.reported)),
    method_version: METHOD_VERSION,
    // A period with no vehicle would add up to 0 along roads, and by odometers, that it never had.
    ...(roads ? { road_key: roads.key } : { total_road_distance_m: null }),
    ...(vehicles.length === 0 && { total_odometer_distance_m: null }),
  };
}

function figuresOf(vehicle: MeasuredVehicle): VehicleFigures {
  const [firstFixAt, lastFixAt] = [new Date(vehicle.firstFixMs), new Date(vehicle.lastFixMs)];
  return { ...vehicle, firstFixAt, lastFixAt, sparseDistanceM: vehicle.sparseM, ...sharesOf([vehicle]) };
}

function sharesOf(vehicles: MeasuredVehicle[]): PeriodShares {
  const matchedM = totalOf(vehicles.map((vehicle) => vehicle.matchedM));
  const sparseM = totalOf(vehicles.map((vehicle) => vehicle.sparseM));
  return { roadMatchedShare: matchedM !== null && sparseM ? Math.min(1, matchedM / sparseM) : null };
}
