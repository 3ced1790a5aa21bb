import type { PeriodFilter } from '../warehouse/queries/period-filter';
import { overallOf, readPeriods, type Overall, type PeriodDistance } from '../warehouse/queries/read-periods';
import { readVehicles, type VehicleDistance } from '../warehouse/queries/read-vehicles';
import { snapshot } from '../warehouse/transact';
import type { Warehouse } from '../warehouse/warehouse';

export interface Distances extends Omit<Overall, 'periods'> {
  periods: PeriodDistance[];
}

/** The periods in order of start, and the average over all their vehicle-periods. */
export async function readDistances(warehouse: Warehouse, filter: PeriodFilter = {}): Promise<Distances> {
  const periods = await readPeriods(warehouse, filter);
  return { ...overallOf(periods), periods };
}

/** Each vehicle of each period, in the order of the periods and then of the vehicles' ids. */
export function readVehicleDistances(warehouse: Warehouse, filter: PeriodFilter = {}): Promise<VehicleDistance[]> {
  return snapshot(warehouse, async (session) => {
    const vehicles: VehicleDistance[] = [];
    for (const period of await readPeriods(session, filter)) {
      for await (const page of readVehicles(session, period)) vehicles.push(...page);
    }
    return vehicles;
  });
}
