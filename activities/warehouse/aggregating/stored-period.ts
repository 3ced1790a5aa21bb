import { METHOD_VERSION } from '../../distance';
import { FIGURES, PERIOD_FIGURES, snakeCase, totalOf, type PeriodShares, type VehicleFigures } from '../../figures';
import type { MeasuredVehicle, RoadMap } from '../../roads';
import { zoneNamed, type Span } from '../../time';
import { insertRows } from '../chunks';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import { readZone } from '../settings';
import { spanOf, sqlRange, toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';

/** Null for a period that has been deleted, or whose events have been withdrawn. */
export async function readSpan({ db }: Session, period: PeriodRef): Promise<Span | null> {
  const times = await db('operating_periods')
    .where({ organization_id: period.organizationId, id: period.periodId, deleted_at: null })
    .first('start', 'finish');
  return times ? spanOf(times) : null;
}

/** Replaces a period's rows in both distance tables. With no span, it leaves none. */
export async function replaceFigures(
  session: Session,
  period: PeriodRef,
  { span, vehicles, roads }: { span: Span | null; vehicles: MeasuredVehicle[]; roads?: RoadMap },
): Promise<void> {
  const { db } = session;
  const key = periodKeyOf(period);
  for (const table of ['vehicle_period_distances', 'period_distances', 'fm_shared_instants'])
    await db(table).where(key).delete();
  if (!span) return;
  const rows = vehicles.map((vehicle) => vehicleColumns(period, vehicle));
  await insertRows(db, 'vehicle_period_distances', rows);
  const [start, finish] = sqlRange(span);
  const service_date = zoneNamed(await readZone(session)).dateAt(span.startMs);
  await db('period_distances').insert({ ...key, start, finish, service_date, ...periodColumns(vehicles, roads) });
  const shared = sharedInstantColumns(vehicles);
  if (shared) await db('fm_shared_instants').insert({ ...key, ...shared });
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
  return {
    ...Object.fromEntries(addedUp),
    vehicles: vehicles.length,
    doubtful_vehicles: vehicles.filter((vehicle) => vehicle.doubt !== null).length,
    likely_shortfall_m: totalOf(vehicles.map((vehicle) => vehicle.shortfallM)),
    method_version: METHOD_VERSION,
    // A period with no vehicle would add up to 0 along roads that it never had.
    ...(roads ? { road_key: roads.key } : { total_road_distance_m: null }),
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
