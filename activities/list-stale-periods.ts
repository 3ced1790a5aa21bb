import type { Attempt } from './runtime';
import { countStalePeriods, foldChanges, readStalePeriods, type StalePeriod } from './warehouse/aggregating';

/** For a run that began under format 1 or 2, which names no limit. */
const PERIODS_PER_PAGE = 200;
/** Long ids must not carry a page near Temporal's limit of 2 MiB for a payload. */
const MAX_PAGE_CHARS = 192 * 1024;

export interface StalePage {
  periods: StalePeriod[];
  /** How many there are in all. */
  stale: number;
}

/** A page of the periods to measure. With `after` 0, first works out which ones the loaded files have made stale. */
export async function listStalePeriods(
  { warehouse, signal }: Attempt,
  { after, limit = PERIODS_PER_PAGE }: { after: number; limit?: number },
): Promise<StalePage> {
  if (after === 0) await foldChanges(warehouse, signal);
  const listed = await readStalePeriods(warehouse, { after, limit });
  let chars = 0;
  const periods = listed.filter((period) => (chars += JSON.stringify(period).length) <= MAX_PAGE_CHARS);
  return { periods, stale: listed.length < limit ? listed.length : await countStalePeriods(warehouse) };
}
