import type { HourRange } from './lake/lake';
import { readWarningsOfRun, type Warning } from './warehouse/status/read-status';
import { overallOf, readPeriods, type Overall, type PeriodDistance } from './warehouse/queries/read-periods';
import { readRejectGroups, type RejectGroup } from './warehouse/queries/read-reject-groups';
import type { RunEnd } from './warehouse/runs';
import type { Session } from './warehouse/warehouse';

const LATEST_PERIODS = 10;

/** What the warehouse says when a run ends, in a size that does not grow with it. */
export interface Answer {
  overall: Overall;
  latestPeriods: Array<
    Pick<PeriodDistance, 'organizationId' | 'periodId' | 'vehicles' | 'averageDistanceM' | 'doubtfulVehicles'>
  >;
  /** Those of this run. */
  rejects: RejectGroup[];
  /** Those of `status` that touch this run. An answer from a worker of format 1 has none. */
  warnings?: Warning[];
}

export async function readAnswer(warehouse: Session, run: RunEnd & { wholeRange: HourRange | null }): Promise<Answer> {
  const periods = await readPeriods(warehouse);
  return {
    overall: overallOf(periods),
    latestPeriods: periods
      .slice(-LATEST_PERIODS)
      .map(({ organizationId, periodId, vehicles, averageDistanceM, doubtfulVehicles }) => ({
        organizationId,
        periodId,
        vehicles,
        averageDistanceM,
        doubtfulVehicles,
      })),
    rejects: run.events.rejected > 0 ? await readRejectGroups(warehouse, run.runId) : [],
    warnings: run.wholeRange ? await readWarningsOfRun(warehouse, run.runId, run.wholeRange, periods) : [],
  };
}
