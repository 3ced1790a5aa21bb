import { measurePeriod, measureSmallPeriods } from '../measuring';
import type { Roads } from '../roads';
import type { Threads } from '../threads';
import { connectWarehouse, parseDatabaseUrl, snapshot, type Warehouse } from '../warehouse';
import { foldChanges, readStalePeriods } from '../warehouse/aggregating';
import {
  overallOf,
  readPeriods,
  readVehicles,
  type Overall,
  type PeriodDistance,
  type PeriodFilter,
  type VehicleDistance,
} from '../warehouse/queries';
import { adoptRoads } from '../warehouse/roads';

/** Brings periods, breaks and both distance tables up to date with all that has been loaded. */
export async function aggregate(
  warehouse: Warehouse,
  { roads, threads, signal }: { roads?: Roads | 'none'; threads?: Threads; signal?: AbortSignal } = {},
): Promise<{ periodsMeasured: number }> {
  await adoptRoads(warehouse, roads, signal);
  await foldChanges(warehouse, signal);
  let periodsMeasured = 0;
  for (let after = 0; ;) {
    const periods = await readStalePeriods(warehouse, { after, limit: 1000 });
    if (periods.length === 0) return { periodsMeasured };
    const small = await measureSmallPeriods(warehouse, periods, { roads, threads, signal });
    for (const period of periods) {
      if (small.has(period) || (await measurePeriod(warehouse, period, { roads, threads, signal }))) periodsMeasured++;
      after = period.cursor;
    }
  }
}

/** Connects to `mysql://`, `postgres://` or `sqlite:PATH`, and creates or upgrades the tables unless `readOnly`. */
export async function openWarehouse(
  url: string,
  { readOnly = false }: { readOnly?: boolean } = {},
): Promise<Warehouse> {
  return connectWarehouse(parseDatabaseUrl(url), readOnly ? 'read' : 'write');
}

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
