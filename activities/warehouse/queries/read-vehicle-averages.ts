import { FIGURES, type Figure, type VehicleFigures } from '../../figures';
import { schemaHas, type Session } from '../warehouse';
import { filterPeriods, type PeriodFilter } from './period-filter';

type Amount = Exclude<Figure, { unit: 'share' | 'code' | 'time' }>;

const AMOUNTS = FIGURES.filter((figure): figure is Amount => !['share', 'code', 'time'].includes(figure.unit));

/** One vehicle's averages over the periods that it was in. Each is null unless all those periods have the figure. */
export interface VehicleAverage extends Pick<VehicleFigures, Amount['key']> {
  organizationId: string;
  vehicleId: string;
  periods: number;
  doubtfulPeriods: number;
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
  query.select({ doubtfulPeriods: session.db.raw(schemaHas(session, 'doubts') ? 'count(v.doubt)' : '0') });
  for (const { key, column, since } of AMOUNTS) {
    const average = `case when count(v.${column}) = count(*) then avg(v.${column}) end`;
    query.select({ [key]: session.db.raw(schemaHas(session, since) ? average : 'null') });
  }
  const rows = await query
    .count({ periods: '*' })
    .select<VehicleAverage[]>({ organizationId: 'v.organization_id', vehicleId: 'v.vehicle_id' });
  // The average of whole numbers is a decimal, which a driver may hand over as text.
  for (const row of rows) for (const { key } of AMOUNTS) if (row[key] !== null) row[key] = Number(row[key]);
  return rows;
}
