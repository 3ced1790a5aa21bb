import type { Attempt } from './runtime';
import { countStalePeriods, foldChanges, readStalePeriods, type StalePeriod } from './warehouse/aggregating';

const PERIODS_PER_PAGE = 200;

export interface StalePage {
  periods: StalePeriod[];
  /** How many there are in all. */
  stale: number;
}

/** A page of the periods to measure. With `after` 0, first works out which ones the loaded files have made stale. */
export async function listStalePeriods(
  { warehouse, signal }: Attempt,
  { after }: { after: number },
): Promise<StalePage> {
  if (after === 0) await foldChanges(warehouse, signal);
  const periods = await readStalePeriods(warehouse, { after, limit: PERIODS_PER_PAGE });
  return { periods, stale: periods.length < PERIODS_PER_PAGE ? periods.length : await countStalePeriods(warehouse) };
}
