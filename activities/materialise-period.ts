import type { Attempt } from './runtime';
import { measurePeriod, type PeriodRef } from './warehouse/aggregating';

/** Replaces a stale period's rows in both distance tables, unless another run has done so. */
export async function materialisePeriod(
  { warehouse, signal }: Attempt,
  period: PeriodRef,
): Promise<{ measured: boolean }> {
  return { measured: await measurePeriod(warehouse, period, signal) };
}
