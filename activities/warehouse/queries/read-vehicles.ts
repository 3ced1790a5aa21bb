import type { Measurement } from '../../distance';
import type { PeriodRef } from '../aggregating';
import { schemaHas, type Session } from '../warehouse';

const ROWS_PER_PAGE = 5000;

/** A row of `vehicle_period_distances`. */
export interface VehicleDistance extends PeriodRef, Measurement {
  vehicleId: string;
}

/** The vehicles of one period in the order of their ids, a page at a time. */
export async function* readVehicles(session: Session, period: PeriodRef): AsyncGenerator<VehicleDistance[]> {
  const { db } = session;
  for (let after = ''; ;) {
    const page = await db('vehicle_period_distances')
      .where({ organization_id: period.organizationId, period_id: period.periodId })
      .where('vehicle_id', '>', after)
      .orderBy('vehicle_id')
      .limit(ROWS_PER_PAGE)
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
      })
      .select<VehicleDistance[]>(schemaHas(session, 'doubts') ? 'doubt' : db.raw('null as doubt'));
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
  for await (const page of readVehicles(session, period)) {
    const row = page.find((vehicle) => vehicle.vehicleId === vehicleId);
    if (row) return row;
  }
  return null;
}
