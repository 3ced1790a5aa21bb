import {
  notableEstimateM,
  PERIOD_FIGURES,
  periodKey,
  totalOf,
  type Figure,
  type PeriodAverages,
  type PeriodFigures,
} from '../../figures';
import { zoneNamed } from '../../time';
import { readZone } from '../settings';
import { fromSqlDate, fromSqlTime } from '../sql-time';
import type { Row } from '../tables';
import { schemaHas, type Session } from '../warehouse';
import { checkChoice } from './check-choice';
import { fieldsOf } from './fields-of';
import { filterPeriods, type PeriodFilter } from './period-filter';

/** A row of `period_distances`. A figure is repeated here only for the comment that users' editors show. */
export interface PeriodDistance extends PeriodFigures {
  organizationId: string;
  periodId: string;
  start: Date;
  finish: Date;
  vehicles: number;
  /** How many of the vehicles have a `doubt`. They are in the averages. */
  doubtfulVehicles: number;
  /** Along the roads. Null without a map. */
  averageRoadDistanceM: number | null;
  /** How much of the sparse distance was found on the map's roads, from 0 to 1. */
  roadMatchedShare: number | null;
  /** The part of the total in hops that are long enough to cut corners. */
  totalSparseDistanceM: number | null;
  /** What the estimate adds to the total. */
  likelyShortfallM: number | null;
  /** Stands for the map, the profile and the engine that gave the road figures. */
  roadKey: string | null;
  /** When its positions were deleted. From then on it is closed, and its figures never change. */
  prunedAt: Date | null;
  /** The name that the calendar or a table's row gives it. */
  periodName: string | null;
  /** The date of its start in the mapping's zone, as `2024-03-05`. */
  serviceDate: string;
  /** The one vehicle that it holds, if it is from a roster. */
  onlyVehicleId: string | null;
  /** The vehicles that drove at least 200 m, and the sum over them. Null in a warehouse that has not been upgraded. */
  movedVehicles: number | null;
  movedDistanceM: number | null;
  /** Null if it was last measured by a release that did not note this. */
  measuredAt: Date | null;
  /** The time in which the fleet was reporting. Null likewise. */
  coveredSeconds: number | null;
}

/** `--json` prints the fields in this order. Figures that are not named here follow by themselves. */
const FIRST_FIELDS = [
  ...(['organizationId', 'periodId', 'start', 'finish', 'vehicles', 'totalDistanceM', 'totalRawDistanceM'] as const),
  ...(['totalBreakDistanceM', 'totalGapDistanceM', 'averageDistanceM', 'averageRawDistanceM'] as const),
  ...(['doubtfulVehicles', 'averageRoadDistanceM', 'totalRoadDistanceM', 'roadMatchedShare'] as const),
  ...(['totalSparseDistanceM', 'likelyShortfallM', 'roadKey', 'prunedAt'] as const),
  ...(['periodName', 'serviceDate', 'onlyVehicleId', 'movedVehicles', 'movedDistanceM'] as const),
];

export const PERIOD_FIELDS = [
  ...new Set([...FIRST_FIELDS, ...PERIOD_FIGURES.map(({ key }) => key), 'coveredSeconds' as const]),
];

/** In order of start. */
export async function readPeriods(session: Session, filter: PeriodFilter = {}): Promise<PeriodDistance[]> {
  await checkChoice(session, filter);
  // Only an older warehouse has no dates stored.
  const zone = schemaHas(session, 'statements') ? 'UTC' : await readZone(session);
  const query = session.db({ p: 'period_distances' }).orderBy(['start', 'organization_id', 'period_id']);
  filterPeriods(query, filter);
  const toPeriod = fieldsOf<PeriodDistance>(PERIOD_FIELDS);
  return (await query.select<Row<'period_distances'>[]>()).map((row) => ({
    ...toPeriod(row),
    doubtfulVehicles: row.doubtful_vehicles ?? 0,
    start: new Date(fromSqlTime(row.start)),
    finish: new Date(fromSqlTime(row.finish)),
    prunedAt: row.pruned_at ? new Date(fromSqlTime(row.pruned_at)) : null,
    serviceDate: row.service_date ? fromSqlDate(row.service_date) : zoneNamed(zone).dateAt(fromSqlTime(row.start)),
    measuredAt: row.measured_at ? new Date(fromSqlTime(row.measured_at)) : null,
  }));
}

/** The averages over all vehicle-periods, which is not the average of the periods' averages. */
export interface Overall extends PeriodAverages {
  periods: number;
  vehiclePeriods: number;
  doubtfulVehiclePeriods: number;
  /** Null unless every period with vehicles was measured along the roads of one map. */
  averageRoadDistanceM: number | null;
}

export function overallOf(periods: PeriodDistance[]): Overall {
  const sum = (part: 'vehicles' | 'doubtfulVehicles'): number => periods.reduce((all, one) => all + one[part], 0);
  return {
    periods: periods.length,
    vehiclePeriods: sum('vehicles'),
    doubtfulVehiclePeriods: sum('doubtfulVehicles'),
    ...averagesOver(periods),
  };
}

export function averagesOver(periods: PeriodDistance[]): PeriodAverages {
  const averages = PERIOD_FIGURES.filter(({ way }) => way === 'average');
  return Object.fromEntries(averages.map(({ key, figure }) => [key, averageOver(periods, figure)])) as PeriodAverages;
}

/** Null unless every period with vehicles has a total of the figure, and for one on the roads, by the same map. */
export function averageOver(periods: PeriodDistance[], figure: Figure): number | null {
  const driven = periods.filter((period) => period.vehicles > 0);
  if (figure.group === 'roads' && driven.some((period) => period.roadKey !== driven[0]!.roadKey)) return null;
  const key = periodKey('total', figure);
  const total = totalOf(driven.map((period) => period[key] ?? null));
  return total === null || driven.length === 0 ? null : total / driven.reduce((all, one) => all + one.vehicles, 0);
}

/** The average of the estimates, where it is to be shown beside that of the distances. */
export function notableAverageM(averages: PeriodAverages): number | null {
  const { averageDistanceM, averageEstimatedDistanceM, averageRoadDistanceM } = averages;
  return notableEstimateM(averageDistanceM, averageEstimatedDistanceM, averageRoadDistanceM);
}
