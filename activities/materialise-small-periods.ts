import { measureSmallPeriods } from './measuring';
import type { Attempt } from './runtime';
import type { PeriodRef } from './warehouse';
import { hasDoubts } from './warehouse/aggregating';

export interface SmallPeriodsMeasured {
  /** The places of the periods that are left for `materialisePeriod`. */
  left: number[];
  hasDoubts: boolean;
}

/** Replaces the rows of many stale periods, except for those that are large enough for an activity of their own. */
export async function materialiseSmallPeriods(
  attempt: Attempt,
  { periods, runId }: { periods: PeriodRef[]; runId: string },
): Promise<SmallPeriodsMeasured> {
  const done = await measureSmallPeriods(attempt.warehouse, periods, { ...attempt, runId });
  const left = periods.flatMap((period, n) => (done.has(period) ? [] : n));
  return { left, hasDoubts: await hasDoubts(attempt.warehouse, [...done]) };
}
