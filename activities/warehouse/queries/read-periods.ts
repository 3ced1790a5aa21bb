import { fromSqlTime } from '../sql-time';
import type { Session } from '../warehouse';
import { columnsSince } from './columns-since';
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
  /** Along the roads. Null without a map. */
  averageRoadDistanceM: number | null;
  totalRoadDistanceM: number | null;
  /** How much of the sparse distance was found on the map's roads, from 0 to 1. */
  roadMatchedShare: number | null;
  /** The part of the total in hops that are long enough to cut corners, and about what they cut off. */
  totalSparseDistanceM: number | null;
  likelyShortfallM: number | null;
  /** Stands for the map, the profile and the engine that gave the road figures. */
  roadKey: string | null;
  /** When its positions were deleted. From then on it is closed, and its figures never change. */
  prunedAt: Date | null;
}

type Row = Omit<PeriodDistance, 'start' | 'finish' | 'prunedAt'> & {
  start: string;
  finish: string;
  prunedAt: string | null;
};

/** The averages over all vehicle-periods, which is not the average of the periods' averages. */
export interface Overall {
  periods: number;
  vehiclePeriods: number;
  doubtfulVehiclePeriods: number;
  averageDistanceM: number | null;
  averageRawDistanceM: number | null;
  /** Null unless every period with vehicles was measured along the roads of one map. */
  averageRoadDistanceM: number | null;
}

/** In order of start. */
export async function readPeriods(session: Session, filter: PeriodFilter = {}): Promise<PeriodDistance[]> {
  const query = session.db({ p: 'period_distances' }).orderBy(['start', 'organization_id', 'period_id']);
  filterPeriods(query, filter);
  const rows = await query.select<Row[]>({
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
    ...columnsSince(session, 'doubts', { doubtfulVehicles: 'doubtful_vehicles' }),
    ...columnsSince(session, 'roads', {
      averageRoadDistanceM: 'average_road_distance_m',
      totalRoadDistanceM: 'total_road_distance_m',
      roadMatchedShare: 'road_matched_share',
      totalSparseDistanceM: 'total_sparse_distance_m',
      likelyShortfallM: 'likely_shortfall_m',
      roadKey: 'road_key',
    }),
    ...columnsSince(session, 'nights', { prunedAt: 'pruned_at' }),
  });
  return rows.map((row) => ({
    ...row,
    doubtfulVehicles: row.doubtfulVehicles ?? 0,
    start: new Date(fromSqlTime(row.start)),
    finish: new Date(fromSqlTime(row.finish)),
    prunedAt: row.prunedAt === null ? null : new Date(fromSqlTime(row.prunedAt)),
  }));
}

export function overallOf(periods: PeriodDistance[]): Overall {
  const sum = (part: 'vehicles' | 'doubtfulVehicles' | `total${'' | 'Raw' | 'Road'}DistanceM`): number =>
    periods.reduce((total, period) => total + (period[part] ?? 0), 0);
  const driven = periods.filter((period) => period.vehicles > 0);
  const isOnRoads = driven.every((one) => one.totalRoadDistanceM !== null && one.roadKey === driven[0]!.roadKey);
  const vehiclePeriods = sum('vehicles');
  return {
    periods: periods.length,
    vehiclePeriods,
    doubtfulVehiclePeriods: sum('doubtfulVehicles'),
    averageDistanceM: vehiclePeriods > 0 ? sum('totalDistanceM') / vehiclePeriods : null,
    averageRawDistanceM: vehiclePeriods > 0 ? sum('totalRawDistanceM') / vehiclePeriods : null,
    averageRoadDistanceM: vehiclePeriods > 0 && isOnRoads ? sum('totalRoadDistanceM') / vehiclePeriods : null,
  };
}
