import type { Attempt } from './runtime';
import { readWarningsOfRun } from './status';
import type { HourRange } from './time';
import { recordRunEnd, transact, type RunEnd } from './warehouse';
import {
  overallOf,
  readPeriods,
  readRejectGroups,
  type Overall,
  type PeriodDistance,
  type RejectGroup,
} from './warehouse/queries';
import type { Warning } from './warehouse/status';
import { forgetEarlierFailures } from './warehouse/writing';

/** The Web UI shows the result on one screen, so warnings take the place of some periods. */
const LATEST_PERIODS = { alone: 10, besideWarnings: 4 };

/** What the warehouse says when a run ends, in a size that does not grow with it. */
export interface Answer {
  overall: Overall;
  latestPeriods: Array<
    Pick<PeriodDistance, 'organizationId' | 'periodId' | 'vehicles' | 'averageDistanceM' | 'doubtfulVehicles'> & {
      averageRoadDistanceM?: number;
    }
  >;
  /** Those of this run. */
  rejects: RejectGroup[];
  /** Those of `status` that touch this run. An answer from a worker of format 1 has none. */
  warnings?: Warning[];
}

export interface FinishRunInput extends RunEnd {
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
  return {
    overall: overallOf(periods),
    latestPeriods: periods
      .slice(-(warnings.length > 0 ? LATEST_PERIODS.besideWarnings : LATEST_PERIODS.alone))
      .map(({ organizationId, periodId, vehicles, averageDistanceM, doubtfulVehicles, averageRoadDistanceM }) => ({
        organizationId,
        periodId,
        vehicles,
        averageDistanceM,
        doubtfulVehicles,
        averageRoadDistanceM: averageRoadDistanceM ?? undefined,
      })),
    rejects: run.events.rejected > 0 ? await readRejectGroups(warehouse, run.runId) : [],
    warnings,
  };
}
