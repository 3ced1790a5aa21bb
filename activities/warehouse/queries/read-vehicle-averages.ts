import { filterPeriods, type PeriodFilter } from './period-filter';
import { schemaHas, type Session } from '../warehouse';

/** One vehicle's averages over the periods that it was in. */
export interface VehicleAverage {
  organizationId: string;
  vehicleId: string;
  periods: number;
  doubtfulPeriods: number;
  distanceM: number;
  /** Null unless each of those periods has a road figure. */
  roadDistanceM: number | null;
  rawDistanceM: number;
  breakDistanceM: number;
  gapDistanceM: number;
  breakSeconds: number;
  fixes: number;
}

/** The first `limit` vehicles, in the order of their ids. The database adds up, so no period's rows are fetched. */
export async function readVehicleAverages(
  session: Session,
  filter: PeriodFilter,
  limit: number,
): Promise<VehicleAverage[]> {
  const query = session
    .db({ p: 'period_distances' })
    .join({ v: 'vehicle_period_distances' }, { 'v.organization_id': 'p.organization_id', 'v.period_id': 'p.period_id' })
    .groupBy('v.organization_id', 'v.vehicle_id')
    .orderBy(['v.organization_id', 'v.vehicle_id'])
    .limit(limit);
  filterPeriods(query, filter);
  if (schemaHas(session, 'doubts')) query.count({ doubtfulPeriods: 'v.doubt' });
  const onRoads = 'case when count(v.road_distance_m) = count(*) then avg(v.road_distance_m) end';
  query.select({ roadDistanceM: session.db.raw(schemaHas(session, 'roads') ? onRoads : 'null') });
  const rows = await query
    .count({ periods: '*' })
    .avg({
      distanceM: 'v.distance_m',
      rawDistanceM: 'v.raw_distance_m',
      breakDistanceM: 'v.break_distance_m',
      gapDistanceM: 'v.gap_distance_m',
      breakSeconds: 'v.break_seconds',
      fixes: 'v.fixes',
    })
    .select<VehicleAverage[]>({ organizationId: 'v.organization_id', vehicleId: 'v.vehicle_id' });
  // The average of whole numbers is a decimal, which a driver may hand over as text.
  return rows.map((row) => ({ ...row, fixes: Number(row.fixes), doubtfulPeriods: row.doubtfulPeriods ?? 0 }));
}
