import { FIGURES, totalOf, type Figure, type VehicleFigures } from '../../figures';
import { chunks } from '../chunks';
import { schemaHas, type Session } from '../warehouse';

type Amount = Extract<Figure, { unit: 'm' | 's' | 'count' }>;

const AMOUNTS = FIGURES.filter((figure): figure is Amount => ['m', 's', 'count'].includes(figure.unit));

/** One vehicle's sums over the periods that it was in. Each is null unless all those periods have the figure. */
export interface VehicleTotal extends Pick<VehicleFigures, Amount['key'] | 'roadMatchedShare'> {
  organizationId: string;
  vehicleId: string;
  periods: number;
  doubtfulPeriods: number;
}

/** Null if there are more than `limit` vehicles. The database adds up, so no period's rows are fetched. */
export async function readVehicleTotals(
  session: Session,
  organizationId: string,
  periodIds: string[],
  limit: number,
): Promise<VehicleTotal[] | null> {
  const sums: Record<string, string> = {
    periods: 'count(*)',
    doubtfulPeriods: schemaHas(session, 'doubts') ? 'count(doubt)' : '0',
    matchedM: schemaHas(session, 'roads') ? 'sum(road_matched_share * sparse_distance_m)' : '0',
  };
  sums.matchedM = `coalesce(${sums.matchedM}, 0)`;
  for (const { key, column, since } of AMOUNTS)
    sums[key] = schemaHas(session, since) ? `case when count(${column}) = count(*) then sum(${column}) end` : 'null';

  const vehicles = new Map<string, Record<string, number | null>>();
  for (const ids of chunks(periodIds)) {
    const rows = await session
      .db('vehicle_period_distances')
      .where('organization_id', organizationId)
      .whereIn('period_id', ids)
      .groupBy('vehicle_id')
      .limit(limit + 1)
      .select(Object.fromEntries(Object.entries(sums).map(([key, sql]) => [key, session.db.raw(sql)])))
      .select<Array<Record<string, unknown> & { vehicle_id: string }>>('vehicle_id');
    for (const row of rows) {
      const before = vehicles.get(row.vehicle_id);
      // The sum of whole numbers is a decimal, which a driver may hand over as text.
      const sumOf = (key: string): number | null =>
        row[key] === null ? null : totalOf([before ? before[key]! : 0, Number(row[key])]);
      vehicles.set(row.vehicle_id, Object.fromEntries(Object.keys(sums).map((key) => [key, sumOf(key)])));
    }
    if (vehicles.size > limit) return null;
  }
  return Array.from(vehicles, ([vehicleId, { matchedM, ...own }]) => {
    const roadMatchedShare = own.sparseDistanceM ? matchedM! / own.sparseDistanceM : null;
    return { ...own, organizationId, vehicleId, roadMatchedShare } as VehicleTotal;
  });
}
