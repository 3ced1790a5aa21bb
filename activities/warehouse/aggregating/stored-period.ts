import { METHOD_VERSION } from '../../distance';
import { FIGURES, PERIOD_FIGURES, snakeCase, totalOf, type Figure, type PeriodShares } from '../../figures';
import type { MeasuredVehicle, RoadMap } from '../../roads';
import { coveredSecondsOf, MOVED_M } from '../../statements';
import { zoneNamed } from '../../time';
import type { Cause } from '../causes';
import { chunks, insertRows } from '../chunks';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import type { Definition } from '../queries';
import { byOrganization } from '../rows';
import { sqlRange, toSqlTime } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import {
  changeRows,
  gainRows,
  readHistories,
  recordFirstGains,
  storedByVehicle,
  type Billed,
  type Filing,
  type History,
} from './record-changes';

const REPLACED = [
  'vehicle_label_distances',
  'vehicle_period_distances',
  'period_distances',
  'fm_shared_instants',
] as const;
const TABLES = [...REPLACED, 'distance_changes', 'fm_gains'] as const;
/** Rows are made for about so many vehicles at a time, since they take more memory than the figures do. */
const VEHICLES_AT_ONCE = 1000;

type Rows = Partial<Record<(typeof TABLES)[number], object[]>>;

export interface Measuring extends PeriodRef {
  /** Null for a period that has gone, which is left with no rows. */
  definition: Pick<Definition, 'span' | 'name' | 'onlyVehicleId'> | null;
  /** In the order of their ids. */
  vehicles: MeasuredVehicle[];
  cause: Cause;
}

interface Circumstances {
  roads?: RoadMap;
  /** The warehouse's, which the caller holds. */
  zone: string;
  runId?: string;
}

/** Replaces the rows of an organization's periods in the distance tables, and records what that changes. */
export async function replaceFigures(
  session: Session,
  organizationId: string,
  periods: Measuring[],
  circumstances: Circumstances,
): Promise<void> {
  const { db } = session;
  const periodIds = periods.map(({ periodId }) => periodId);
  const histories = await readHistories(session, organizationId, periodIds);
  for (const ids of chunks(periodIds.filter((id) => histories.get(id)!.stored))) {
    for (const table of REPLACED)
      await db(table).where('organization_id', organizationId).whereIn('period_id', ids).delete();
  }
  let waiting: Rows[] = [];
  let vehicles = 0;
  const flush = async (): Promise<void> => {
    for (const table of TABLES) {
      await insertRows(
        db,
        table,
        waiting.flatMap((rows) => rows[table] ?? []),
      );
    }
    [waiting, vehicles] = [[], 0];
  };
  for (const period of periods) {
    for (const rows of rowsOf(period, histories.get(period.periodId)!, circumstances)) {
      waiting.push(rows);
      if ((vehicles += rows.vehicle_period_distances?.length ?? 0) >= VEHICLES_AT_ONCE) await flush();
    }
  }
  await flush();
  await recordFirstGains(
    session,
    organizationId,
    periodIds.filter((id) => !histories.get(id)!.stored),
  );
}

/** Whether any of these periods has a doubtful vehicle. */
export async function hasDoubts({ db }: Session, periods: PeriodRef[]): Promise<boolean> {
  for (const [organizationId, ids] of byOrganization(periods.map(periodKeyOf), (key) => key.period_id)) {
    const doubtful = db('period_distances').where('organization_id', organizationId).where('doubtful_vehicles', '>', 0);
    for (const some of chunks(ids))
      if (await doubtful.clone().whereIn('period_id', some).first('period_id')) return true;
  }
  return false;
}

function* rowsOf(period: Measuring, history: History, { roads, zone, runId }: Circumstances): Generator<Rows> {
  const { definition, vehicles, cause } = period;
  const filing = definition && filingOf(definition, zone);
  const stored = storedByVehicle(history);
  const compare = (vehicleIds: string[], next: Omit<Billed, 'filing'>): Rows => {
    const [before, billed] = [stored.take(vehicleIds), filing && { filing, ...next }];
    return {
      distance_changes: changeRows(period, before, billed, { cause, runId }),
      fm_gains: history.stored ? gainRows(period, before, billed) : [],
    };
  };
  for (const some of chunks(vehicles, VEHICLES_AT_ONCE)) {
    const rows = some.map((vehicle) => vehicleColumns(period, vehicle));
    const labels = some.flatMap((vehicle) => labelRows(period, vehicle));
    const ids = some.map(({ vehicleId }) => vehicleId);
    yield {
      vehicle_period_distances: rows,
      vehicle_label_distances: labels,
      ...compare(ids, { vehicles: rows, labels }),
    };
  }
  for (const gone of chunks(stored.left(), VEHICLES_AT_ONCE)) yield compare(gone, { vehicles: [], labels: [] });
  if (!definition) return;
  const key = periodKeyOf(period);
  const own = { ...key, ...filing, only_vehicle_id: definition.onlyVehicleId, measured_at: history.now };
  const shared = sharedInstantColumns(vehicles);
  yield {
    period_distances: [Object.assign(own, periodColumns(vehicles, roads))],
    fm_shared_instants: shared ? [{ ...key, ...shared }] : [],
  };
}

function filingOf({ span, name }: Pick<Definition, 'span' | 'name'>, zone: string): Filing {
  const [start, finish] = sqlRange(span);
  return { start, finish, period_name: name, service_date: zoneNamed(zone).dateAt(span.startMs) };
}

function labelRows(period: PeriodRef, vehicle: MeasuredVehicle): Array<Row<'vehicle_label_distances'>> {
  return vehicle.labels
    .toSorted((a, b) => (a.label < b.label ? -1 : 1))
    .map(({ label, distanceM, rawDistanceM, countedSeconds, estimatedDistanceM }, nth) => ({
      organization_id: period.organizationId,
      period_id: period.periodId,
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

/** A copy of this is filled in far sooner than a row is built up column by column. */
const EMPTY_ROW: Record<string, unknown> = {
  ...Object.fromEntries(
    ['organization_id', 'period_id', 'vehicle_id', ...FIGURES.map(({ column }) => column)].map((name) => [name, null]),
  ),
};

function vehicleColumns(period: PeriodRef, vehicle: MeasuredVehicle): Row<'vehicle_period_distances'> {
  const row = { ...EMPTY_ROW };
  [row.organization_id, row.period_id, row.vehicle_id] = [period.organizationId, period.periodId, vehicle.vehicleId];
  for (const { key, column } of FIGURES) row[column] = figureOf(vehicle, key);
  return row as Row<'vehicle_period_distances'>;
}

function periodColumns(vehicles: MeasuredVehicle[], roads: RoadMap | undefined): object {
  const addedUp = PERIOD_FIGURES.map(({ key, way, figure }): [string, number | null] => {
    if (way === 'share') return [snakeCase(key), sharesOf(vehicles)[key as keyof PeriodShares]];
    const total = totalOf(vehicles.map((one) => figureOf(one, figure.key) as number | null));
    if (way === 'total') return [snakeCase(key), total];
    return [snakeCase(key), total !== null && vehicles.length > 0 ? total / vehicles.length : null];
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

/** As its column holds it. */
function figureOf(vehicle: MeasuredVehicle, key: Figure['key']): number | string | null {
  if (key === 'firstFixAt') return toSqlTime(vehicle.firstFixMs);
  if (key === 'lastFixAt') return toSqlTime(vehicle.lastFixMs);
  if (key === 'sparseDistanceM') return vehicle.sparseM;
  return key === 'roadMatchedShare' ? sharesOf([vehicle])[key] : vehicle[key];
}

function sharesOf(vehicles: MeasuredVehicle[]): PeriodShares {
  const matchedM = totalOf(vehicles.map((vehicle) => vehicle.matchedM));
  const sparseM = totalOf(vehicles.map((vehicle) => vehicle.sparseM));
  return { roadMatchedShare: matchedM !== null && sparseM ? Math.min(1, matchedM / sparseM) : null };
}
