import type { Measurement } from '../../distance';
import { FIGURES, type Figure, type VehicleFigures } from '../../figures';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import { fromSqlTime } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { fieldsOf } from './fields-of';

const ROWS_PER_PAGE = 5000;

/** `VehicleFigures` has these too, but a derived type cannot carry the comments that users' editors show. */
type Described = Pick<Measurement, Extract<Figure, { since: 1 | 2 }>['key']>;

/** A row of `vehicle_period_distances`. */
export interface VehicleDistance extends PeriodRef, Described, VehicleFigures {
  vehicleId: string;
  /** `distanceM` with its sparse hops measured along the roads. Null without a map. */
  roadDistanceM: number | null;
  /** The part of `distanceM` in hops that are long enough to cut corners. */
  sparseDistanceM: number | null;
  /** How much of that was found on the map's roads, from 0 to 1. */
  roadMatchedShare: number | null;
  /** The time of the hops that count, and the part of it in which the vehicle drove. Null if an older release measured it. */
  countedSeconds: number | null;
  movingSeconds: number | null;
  /** The hop from its last fix to the next one after the period's finish. It is no part of `distanceM`. */
  borderDistanceM: number | null;
  /** `distanceM` plus what its straight lines are likely to have cut off. Null if an older release measured it. */
  estimatedDistanceM: number | null;
  /** What the odometer gained over the hops that count. Null where too few fixes carry a reading. */
  odometerDistanceM: number | null;
}

const toFields = fieldsOf<VehicleDistance>([
  'organizationId',
  'periodId',
  'vehicleId',
  ...FIGURES.map(({ key }) => key),
]);

function toVehicle(row: Row<'vehicle_period_distances'>): VehicleDistance {
  const dateOf = (time: string | null): Date | null => (time ? new Date(fromSqlTime(time)) : null);
  return { ...toFields(row), firstFixAt: dateOf(row.first_fix_at), lastFixAt: dateOf(row.last_fix_at) };
}

/** The vehicles of one period in the order of their ids, a page at a time. */
export async function* readVehicles({ db }: Session, period: PeriodRef): AsyncGenerator<VehicleDistance[]> {
  for (let after = ''; ;) {
    const rows = await db('vehicle_period_distances')
      .where(periodKeyOf(period))
      .where('vehicle_id', '>', after)
      .orderBy('vehicle_id')
      .limit(ROWS_PER_PAGE);
    const page = rows.map(toVehicle);
    if (page.length > 0) yield page;
    if (page.length < ROWS_PER_PAGE) return;
    after = page.at(-1)!.vehicleId;
  }
}

/** One vehicle's row of `vehicle_period_distances`, if it has one. */
export async function readStoredVehicle(
  { db }: Session,
  period: PeriodRef,
  vehicleId: string,
): Promise<VehicleDistance | null> {
  const [row] = await db('vehicle_period_distances').where({ ...periodKeyOf(period), vehicle_id: vehicleId });
  return row ? toVehicle(row) : null;
}
