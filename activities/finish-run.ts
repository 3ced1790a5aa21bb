import type { Attempt } from './runtime';
import { readHeadlines, readWarningsOfRun, type RunHeadline } from './status';
import { formatLocalMinute, type HourRange } from './time';
import { readZone, recordRunEnd, transact, type RunEnd } from './warehouse';
import {
  notableAverageM,
  overallOf,
  readPeriods,
  readRejectGroups,
  type Overall,
  type PeriodDistance,
  type RejectGroup,
} from './warehouse/queries';
import { readChanges, type Changes, type Warning } from './warehouse/status';
import { forgetEarlierFailures } from './warehouse/writing';

/** The Web UI shows the result on one screen, so warnings and changes take the place of some periods. */
const LATEST_PERIODS = { alone: 10, besideWarnings: 4 };
const MOST_HEADLINES = 10;

/** What the warehouse says when a run ends, in a size that does not grow with it. */
export interface Answer {
  /** The first few for the run's range. This and the next four are absent in answers of formats 1 and 2. */
  headlines?: RunHeadline[];
  /** How many there are in all. */
  headlineCount?: number;
  doubtfulInRange?: number;
  changes?: Changes | null;
  timezone?: string;
  /** Over the whole warehouse, whichever of its periods overlap. */
  overall: Overall;
  latestPeriods: Array<
    Pick<PeriodDistance, 'organizationId' | 'periodId' | 'vehicles' | 'averageDistanceM' | 'doubtfulVehicles'> & {
      averageRoadDistanceM?: number;
      /** Only where it is worth showing. */
      averageEstimatedDistanceM?: number;
      /** In `timezone`, to the minute. */
      localStart?: string;
    }
  >;
  /** Those of this run. */
  rejects: RejectGroup[];
  /** Those of `status` that touch this run. An answer from a worker of format 1 has none. */
  warnings?: Warning[];
}

export interface FinishRunInput extends RunEnd {
  /** Absent in a run of format 1 or 2. */
  range?: HourRange;
  /** The run's range, if every hour of it was visited. */
  wholeRange: HourRange | null;
  /** The hours that it visited besides. */
  others?: HourRange[];
}

/** Records how a run ended, and reads its answer. */
export async function finishRun({ lake, warehouse, signal }: Attempt, run: FinishRunInput): Promise<Answer> {
  await transact(warehouse, { signal }, async (transaction) => {
    if (run.wholeRange)
      await forgetEarlierFailures(transaction, run.runId, [run.wholeRange, ...(run.others ?? [])], lake.onlyFile?.name);
    await recordRunEnd(transaction, run, run.wholeRange !== null);
  });
  const periods = await readPeriods(warehouse);
  const warnings = run.wholeRange ? await readWarningsOfRun(warehouse, { ...run, range: run.wholeRange }, periods) : [];
  const range = run.range ?? run.wholeRange;
  const headlines = range ? (await readHeadlines(warehouse, { lake, range }, periods)).headlines : [];
  const changes = await readChanges(warehouse, run.runId, periods);
  const timezone = await readZone(warehouse);
  return {
    headlines: headlines.slice(0, MOST_HEADLINES),
    headlineCount: headlines.length,
    doubtfulInRange: headlines.reduce((sum, one) => sum + one.doubtfulVehiclePeriods, 0),
    changes,
    timezone,
    overall: overallOf(periods),
    latestPeriods: periods
      .slice(-(warnings.length > 0 || changes?.finishedPeriods ? LATEST_PERIODS.besideWarnings : LATEST_PERIODS.alone))
      .map((period) => ({
        organizationId: period.organizationId,
        periodId: period.periodId,
        localStart: formatLocalMinute(period.start, timezone),
        vehicles: period.vehicles,
        averageDistanceM: period.averageDistanceM,
        doubtfulVehicles: period.doubtfulVehicles,
        averageRoadDistanceM: period.averageRoadDistanceM ?? undefined,
        averageEstimatedDistanceM: notableAverageM(period) ?? undefined,
      })),
    rejects: run.events.rejected > 0 ? await readRejectGroups(warehouse, run.runId) : [],
    warnings,
  };
}
