import { overallOf, readPeriods, type Overall, type PeriodDistance } from '../warehouse/read/read-periods';
import { readRejectGroups, type RejectGroup } from '../warehouse/read/read-reject-groups';
import type { RunEnd } from '../warehouse/runs';
import type { Session } from '../warehouse/warehouse';

const LATEST_PERIODS = 10;

/** What the warehouse says when a run ends, in a size that does not grow with it. */
export interface Answer {
  overall: Overall;
  latestPeriods: Array<Pick<PeriodDistance, 'organizationId' | 'periodId' | 'vehicles' | 'averageDistanceM'>>;
  /** Those of this run. */
  rejects: RejectGroup[];
}

export async function readAnswer(warehouse: Session, run: RunEnd): Promise<Answer> {
  const periods = await readPeriods(warehouse);
  return {
    overall: overallOf(periods),
    latestPeriods: periods.slice(-LATEST_PERIODS).map(({ organizationId, periodId, vehicles, averageDistanceM }) => ({
      organizationId,
      periodId,
      vehicles,
      averageDistanceM,
    })),
    rejects: run.events.rejected > 0 ? await readRejectGroups(warehouse, run.runId) : [],
  };
}
