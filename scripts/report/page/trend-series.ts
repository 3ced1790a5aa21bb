import type { Clock } from '../shared/clock';
import type { PeriodRow } from '../shared/report-data';

export interface TrendSeries {
  organization: string;
  vehiclePeriods: number;
  /** The start in milliseconds, and the average in kilometres. */
  points: Array<{ x: number; y: number }>;
}

/** A series for each organization, the largest first. With `byDay`, the periods that start on one day share a point. */
export function trendSeries(periods: PeriodRow[], clock: Clock, byDay: boolean): TrendSeries[] {
  const driven = periods.filter((period) => period.vehiclePeriods > 0);
  return groups(driven, (period) => period.organization)
    .map((own) => ({
      organization: own[0]!.organization,
      vehiclePeriods: weightOf(own),
      points: groups(own, (period) => (byDay ? clock.day(period.startMs) : period)).map((group) => ({
        x: group[0]!.startMs,
        y: group.reduce((sum, period) => sum + period.distanceM! * period.vehiclePeriods, 0) / weightOf(group) / 1000,
      })),
    }))
    .sort((a, b) => b.vehiclePeriods - a.vehiclePeriods);
}

const weightOf = (periods: PeriodRow[]): number => periods.reduce((sum, period) => sum + period.vehiclePeriods, 0);

function groups(periods: PeriodRow[], keyOf: (period: PeriodRow) => unknown): PeriodRow[][] {
  const found = new Map<unknown, PeriodRow[]>();
  for (const period of periods) {
    const key = keyOf(period);
    if (!found.get(key)?.push(period)) found.set(key, [period]);
  }
  return [...found.values()];
}
