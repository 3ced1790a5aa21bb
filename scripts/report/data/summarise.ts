import { averageOver, overallOf, type PeriodDistance } from '../../../activities/warehouse/queries';
import { printable } from '../../cli/terminal';
import type { Report } from '../report';
import { ADDED_UP, type View } from '../shared/columns';
import type { Averages, PeriodRow } from '../shared/report-data';

/** Over all the vehicle-periods of these periods. */
export function averagesOf(periods: PeriodDistance[]): Averages {
  const { vehiclePeriods, doubtfulVehiclePeriods, averageDistanceM, averageRoadDistanceM } = overallOf(periods);
  // Millimetres keep a figure from being rounded twice, and pack far smaller than a double's seventeen digits.
  const rounded = (value: number | null): number | null => value && Math.max(0, Math.round(value * 1000) / 1000);
  const average = (totalM: (period: PeriodDistance) => number): number | null =>
    rounded(vehiclePeriods === 0 ? null : periods.reduce((sum, one) => sum + totalM(one), 0) / vehiclePeriods);
  return {
    vehiclePeriods,
    doubtful: doubtfulVehiclePeriods,
    distanceM: rounded(averageDistanceM),
    roadM: rounded(averageRoadDistanceM),
    noiseM: average((period) => period.totalRawDistanceM - period.totalDistanceM),
    breakM: average((period) => period.totalBreakDistanceM),
    bridgedM: average((period) => period.totalGapDistanceM),
    ...Object.fromEntries(ADDED_UP.map((figure) => [figure.key, rounded(averageOver(periods, figure))])),
  };
}

export function periodRowOf(period: PeriodDistance): PeriodRow {
  return {
    organization: printable(period.organizationId),
    id: printable(period.periodId),
    startMs: period.start.getTime(),
    finishMs: period.finish.getTime(),
    pruned: period.prunedAt !== null,
    ...averagesOf([period]),
  };
}

/** The periods of each organization. */
export function organizationsOf(periods: PeriodDistance[]): Map<string, PeriodDistance[]> {
  const organizations = new Map(periods.map((period) => [period.organizationId, [] as PeriodDistance[]]));
  for (const period of periods) organizations.get(period.organizationId)!.push(period);
  return organizations;
}

export function viewOf({ periods, units }: Report): View {
  const hasRoads = periods.some((period) => period.averageRoadDistanceM !== null);
  return { units, hasRoads, organizations: organizationsOf(periods).size };
}
