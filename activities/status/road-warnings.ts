import { notableEstimateM } from '../figures';
import type { RoadMap } from '../roads';
import type { PeriodDistance } from '../warehouse/queries';
import { counted, MAX_EXAMPLES, type Warning } from '../warehouse/status';

/** On a sound map, about nine tenths are matched. */
const LOW_MATCHED_SHARE = 0.75;
/** Where less of the distance is sparse, it hardly matters what became of it. */
const NOTABLE_SPARSE_SHARE = 0.05;

/** What a map, or the lack of one, does to these periods, which are in order of start. */
export function roadWarnings(periods: PeriodDistance[], map: RoadMap | null): Warning[] {
  const driven = periods.filter((period) => period.vehicles > 0);
  return [...(map ? lowMatchWarnings(driven, map) : sparseWarnings(driven)), ...mixedWarnings(driven, map)];
}

function sparseWarnings(periods: PeriodDistance[]): Warning[] {
  const sparse = periods.filter(
    ({ roadKey, totalDistanceM, likelyShortfallM }) =>
      roadKey === null && notableEstimateM(totalDistanceM, totalDistanceM + (likelyShortfallM ?? 0)),
  );
  if (sparse.length === 0) return [];
  const message =
    `${counted(sparse.length, 'period has', 'periods have')} fixes so far apart that the straight lines between them cut corners. ` +
    `By the tracks' own winding, the distances are about ${percent(shortfallOf(sparse))} too short; the estimate adds that. ` +
    'To measure along the roads, give --roads an OpenStreetMap extract (.osm.pbf); or have the trackers report every 15 s or oftener.';
  const examples = examplesOf(sparse, (period) => `about ${percent(shortfallOf([period]))} short`);
  return [{ code: 'sparse_fixes', count: sparse.length, message, examples }];
}

function shortfallOf(periods: PeriodDistance[]): number {
  const shortfallM = periods.reduce((sum, period) => sum + (period.likelyShortfallM ?? 0), 0);
  return shortfallM / periods.reduce((sum, period) => sum + period.totalDistanceM, shortfallM);
}

function lowMatchWarnings(periods: PeriodDistance[], map: RoadMap): Warning[] {
  const low = periods.filter(
    ({ roadKey, roadMatchedShare, totalSparseDistanceM, totalDistanceM }) =>
      roadKey === map.key &&
      (roadMatchedShare ?? 1) < LOW_MATCHED_SHARE &&
      (totalSparseDistanceM ?? 0) >= NOTABLE_SPARSE_SHARE * totalDistanceM,
  );
  if (low.length === 0) return [];
  const message =
    `In ${counted(low.length, 'period', 'periods')}, under ${percent(LOW_MATCHED_SHARE)} of the way between sparse fixes ` +
    `was found on the roads of ${map.mapName}. The rest keeps its straight lines, so road_distance_m is too short. ` +
    `Check that the map is recent and covers where the fleet drives, and that the profile ${map.profile} suits it.`;
  const examples = examplesOf(low, (period) => `${Math.floor(100 * period.roadMatchedShare!)}% matched`);
  return [{ code: 'low_road_match', count: low.length, message, examples }];
}

function mixedWarnings(periods: PeriodDistance[], map: RoadMap | null): Warning[] {
  const others = periods.filter((period) => period.roadKey !== (map?.key ?? null));
  if (others.length === 0) return [];
  const message =
    `${counted(others.length, 'period was', 'periods were')} not measured as the warehouse now is, ` +
    `${map ? `with ${map.mapName} and the profile ${map.profile}` : 'without a map'}, so road figures cannot be compared ` +
    'across them. The next run measures them again, unless their positions have been pruned.';
  const examples = examplesOf(
    others,
    (period) => `${period.roadKey ? 'another map or profile' : 'no map'}${period.prunedAt ? ', pruned' : ''}`,
  );
  return [{ code: 'mixed_road_figures', count: others.length, message, examples }];
}

function examplesOf(periods: PeriodDistance[], describe: (period: PeriodDistance) => string): string[] {
  return periods
    .slice(-MAX_EXAMPLES)
    .reverse()
    .map((period) => `period ${period.periodId} of ${period.organizationId}: ${describe(period)}`);
}

function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}
