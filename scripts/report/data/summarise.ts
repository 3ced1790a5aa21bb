import { totalOf } from '../../../activities/figures';
import { groupsOf, headlinesOf, namesOf, partBy, type Group } from '../../../activities/statements';
import { notableAverageM, overallOf, type PeriodDistance } from '../../../activities/warehouse/queries';
import { printable } from '../../cli/terminal';
import type { Report } from '../report';
import type { View } from '../shared/columns';
import type { GroupRow, NameRow, PeriodRow, Sums, Trend } from '../shared/report-data';

/** Millimetres keep a figure from being rounded twice, and pack far smaller than a double's seventeen digits. */
const rounded = <Value extends number | null>(value: Value): Value =>
  (value && Math.max(0, Math.round(value * 1000) / 1000)) as Value;

/** Over all the vehicle-periods of these periods, which must be of one group. */
export function sumsOf(periods: PeriodDistance[]): Sums {
  const { vehiclePeriods, doubtfulVehiclePeriods, averageDistanceM, averageRoadDistanceM } = overallOf(periods);
  const driven = periods.filter((period) => period.vehicles > 0);
  const sum = <Value extends number | null>(valueOf: (period: PeriodDistance) => Value): Value =>
    rounded(totalOf(driven.map(valueOf))) as Value;
  const sparseM = sum((period) => period.totalSparseDistanceM);
  const matchedM = sum((period) => (period.roadMatchedShare ?? 0) * (period.totalSparseDistanceM ?? 0));
  return {
    vehiclePeriods,
    doubtful: doubtfulVehiclePeriods,
    distanceM: sum((period) => period.totalDistanceM),
    averageM: rounded(averageDistanceM),
    countedSeconds: sum((period) => period.totalCountedSeconds),
    movingSeconds: sum((period) => period.totalMovingSeconds),
    estimatedM: sum((period) => period.totalEstimatedDistanceM),
    roadM: averageRoadDistanceM === null ? null : sum((period) => period.totalRoadDistanceM),
    matchedShare: sparseM ? rounded(matchedM / sparseM) : null,
    noiseM: sum((period) => period.totalRawDistanceM - period.totalDistanceM),
    breakM: sum((period) => period.totalBreakDistanceM),
    bridgedM: sum((period) => period.totalGapDistanceM),
  };
}

/** The largest first, so that a day leads its peaks. One that may hold a metre twice comes after those that do not. */
export function rankedGroups(periods: PeriodDistance[]): Array<Group<PeriodDistance>> {
  const ranked = groupsOf(periods).map((group) => {
    const { distanceM, vehiclePeriods } = sumsOf(group.periods);
    const overlaps = headlinesOf(group.periods).some((headline) => headline.overlaps);
    return { group, distanceM, rank: vehiclePeriods === 0 ? 2 : Number(overlaps) };
  });
  return ranked.sort((a, b) => a.rank - b.rank || b.distanceM - a.distanceM).map(({ group }) => group);
}

const nameOf = ({ periodName }: Pick<PeriodDistance, 'periodName'>): string | null =>
  periodName && printable(periodName);

export function periodRowsOf({ groups }: Report, periods: PeriodDistance[]): PeriodRow[] {
  const places = new Map(groups.flatMap((group, place) => group.periods.map((period) => [period, place])));
  return periods.map((period) => ({
    organization: printable(period.organizationId),
    id: printable(period.periodId),
    name: nameOf(period),
    date: period.serviceDate,
    group: places.get(period)!,
    startMs: period.start.getTime(),
    finishMs: period.finish.getTime(),
    pruned: period.prunedAt !== null,
    ...sumsOf([period]),
  }));
}

export function groupRowsOf({ groups }: Report): GroupRow[] {
  const siblings = new Map(partBy(groups, (group) => group.organizationId));
  return groups.map((group) => ({
    organization: printable(group.organizationId),
    name: nameOf(group) ?? (siblings.get(group.organizationId)!.length > 1 ? '' : null),
  }));
}

/** Each organization and name with its periods: those of the first group, and then the largest. */
export function namesIn({ groups }: Report): Array<{ row: NameRow; periods: PeriodDistance[] }> {
  const names = groups.flatMap((group, place) =>
    namesOf(group.periods).map(({ periods }) => {
      const headline = headlinesOf(periods)[0]!;
      const row = {
        organization: printable(headline.organizationId),
        name: nameOf(headline),
        group: place,
        periods: periods.length,
        movedAverageM: rounded(headline.movedAverageDistanceM),
        overlaps: headline.overlaps,
        ...sumsOf(periods),
      };
      return { row, periods };
    }),
  );
  return names.sort((a, b) => Math.sign(a.row.group) - Math.sign(b.row.group) || b.row.distanceM - a.row.distanceM);
}

/** The sums of each service date on which a vehicle was in one of these periods. */
export function trendOf(periods: PeriodDistance[]): Trend {
  const driven = periods.filter((period) => period.vehicles > 0);
  return partBy(driven, (period) => period.serviceDate).map(([date, own]) => {
    const { distanceM, averageM, countedSeconds } = sumsOf(own);
    return [Date.parse(date), distanceM, averageM!, countedSeconds];
  });
}

export function viewOf({ periods, units }: Report): View {
  return {
    units,
    hasRoads: periods.some((period) => period.averageRoadDistanceM !== null),
    hasEstimates: periods.some((period) => notableAverageM(period) !== null),
    hasHours: periods.some((period) => period.vehicles > 0 && period.totalCountedSeconds !== null),
    organizations: new Set(periods.map((period) => period.organizationId)).size,
  };
}
