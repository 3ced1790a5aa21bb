import type { Knex } from 'knex';
import type { Measurement } from '../../distance';
import type { PeriodRef } from '../period-ref';
import type { Session } from '../warehouse';
import { columnsSince } from './columns-since';

const ROWS_PER_PAGE = 5000;

/** A row of `vehicle_period_distances`. */
export interface VehicleDistance extends PeriodRef, Measurement {
  vehicleId: string;
  /** `distanceM` with its sparse hops measured along the roads. Null without a map. */
  roadDistanceM: number | null;
  /** The part of `distanceM` in hops that are long enough to cut corners. */
  sparseDistanceM: number | null;
  /** How much of that was found on the map's roads, from 0 to 1. */
  roadMatchedShare: number | null;
}

/** The vehicles of one period in the order of their ids, a page at a time. */
export async function* readVehicles(session: Session, period: PeriodRef): AsyncGenerator<VehicleDistance[]> {
  for (let after = ''; ;) {
    const page = await selectVehicles(session, period, (query) =>
      query.where('vehicle_id', '>', after).orderBy('vehicle_id').limit(ROWS_PER_PAGE),
    );
    if (page.length > 0) yield page;
    if (page.length < ROWS_PER_PAGE) return;
    after = page.at(-1)!.vehicleId;
  }
}

/** One vehicle's row of `vehicle_period_distances`, if it has one. */
export async function readStoredVehicle(
  session: Session,
  period: PeriodRef,
  vehicleId: string,
): Promise<VehicleDistance | null> {
  const [row] = await selectVehicles(session, period, (query) => query.where('vehicle_id', vehicleId));
  return row ?? null;
}

function selectVehicles(
  session: Session,
  period: PeriodRef,
  narrow: (query: Knex.QueryBuilder) => Knex.QueryBuilder,
): Promise<VehicleDistance[]> {
  return narrow(session.db('vehicle_period_distances'))
    .where({ organization_id: period.organizationId, period_id: period.periodId })
    .select<VehicleDistance[]>({
      organizationId: 'organization_id',
      periodId: 'period_id',
      vehicleId: 'vehicle_id',
      distanceM: 'distance_m',
      rawDistanceM: 'raw_distance_m',
      breakDistanceM: 'break_distance_m',
      breakSeconds: 'break_seconds',
      fixes: 'fixes',
      removedSpikeM: 'removed_spike_m',
      removedStepM: 'removed_step_m',
      removedDriftM: 'removed_drift_m',
      removedJitterM: 'removed_jitter_m',
      gapDistanceM: 'gap_distance_m',
      ...columnsSince(session, 'doubts', { doubt: 'doubt' }),
      ...columnsSince(session, 'roads', {
        roadDistanceM: 'road_distance_m',
        sparseDistanceM: 'sparse_distance_m',
        roadMatchedShare: 'road_matched_share',
      }),
    });
}
