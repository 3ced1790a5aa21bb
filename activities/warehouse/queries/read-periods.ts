import { fromSqlTime } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';
import { filterPeriods, type PeriodFilter } from './period-filter';

/** A row of `period_distances`. */
export interface PeriodDistance {
  organizationId: string;
  periodId: string;
  start: Date;
  finish: Date;
  vehicles: number;
  totalDistanceM: number;
  totalRawDistanceM: number;
  totalBreakDistanceM: number;
  totalGapDistanceM: number;
  averageDistanceM: number | null;
  averageRawDistanceM: number | null;
  /** How many of the vehicles have a `doubt`. They are in the averages. */
  doubtfulVehicles: number;
}

/** The averages over all vehicle-periods, which is not the average of the periods' averages. */
export interface Overall {
  periods: number;
  vehiclePeriods: number;
  doubtfulVehiclePeriods: number;
  averageDistanceM: number | null;
  averageRawDistanceM: number | null;
}

/** In order of start. */
export async function readPeriods(session: Session, filter: PeriodFilter = {}): Promise<PeriodDistance[]> {
  const query = session.db({ p: 'period_distances' }).orderBy(['start', 'organization_id', 'period_id']);
  filterPeriods(query, filter);
  const rows = await query.select<Array<Omit<PeriodDistance, 'start' | 'finish'> & { start: string; finish: string }>>({
    organizationId: 'organization_id',
    periodId: 'period_id',
    start: 'start',
    finish: 'finish',
    vehicles: 'vehicles',
    totalDistanceM: 'total_distance_m',
    totalRawDistanceM: 'total_raw_distance_m',
    totalBreakDistanceM: 'total_break_distance_m',
    totalGapDistanceM: 'total_gap_distance_m',
    averageDistanceM: 'average_distance_m',
    averageRawDistanceM: 'average_raw_distance_m',
    ...(schemaHas(session, 'doubts') && { doubtfulVehicles: 'doubtful_vehicles' }),
  });
  return rows.map((row) => ({
    ...row,
    doubtfulVehicles: row.doubtfulVehicles ?? 0,
    start: new Date(fromSqlTime(row.start)),
    finish: new Date(fromSqlTime(row.finish)),
  }));
}

export function overallOf(periods: PeriodDistance[]): Overall {
  const sum = (part: 'vehicles' | 'doubtfulVehicles' | 'totalDistanceM' | 'totalRawDistanceM'): number =>
    periods.reduce((total, period) => total + period[part], 0);
  const vehiclePeriods = sum('vehicles');
  return {
    periods: periods.length,
    vehiclePeriods,
    doubtfulVehiclePeriods: sum('doubtfulVehicles'),
    averageDistanceM: vehiclePeriods > 0 ? sum('totalDistanceM') / vehiclePeriods : null,
    averageRawDistanceM: vehiclePeriods > 0 ? sum('totalRawDistanceM') / vehiclePeriods : null,
  };
}
