import type { PeriodRef } from '../aggregating/stale-periods';
import type { Session } from '../warehouse';
import { readVehicles, type VehicleDistance } from './read-vehicles';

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
