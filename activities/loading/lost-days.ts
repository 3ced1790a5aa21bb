import { DAY_MS, formatDay, type Span } from '../time';
import { readSetting, type Warehouse } from '../warehouse';
import { readFileTimes, readLedger } from '../warehouse/writing';

/** A file whose new version lacks days that its earlier one had, which ran `from` one day `to` another. */
export interface Shortened {
  path: string;
  from: string;
  to: string;
}

/**
 * Loads some undated files, and tells which have lost days by it. An export that is saved over last month's replaces it
 * like any changed file, but its name does not show that it is of another time.
 */
export async function findShortened(
  warehouse: Warehouse,
  paths: string[],
  load: () => Promise<void>,
): Promise<Shortened[]> {
  const before = await readFileTimes(warehouse, paths);
  const known = [...before.keys()];
  const earlier = await readLedger(warehouse, known);
  await load();
  if (known.length === 0) return [];
  const [after, ledger] = [await readFileTimes(warehouse, known), await readLedger(warehouse, known)];
  const closedMs = (await readSetting(warehouse, 'pruning'))?.beforeMs ?? -Infinity;
  // Another mapping may move the times of a file that has not changed.
  return [...before]
    .filter(([path]) => ledger.get(path)?.sha256 !== earlier.get(path)?.sha256)
    .filter(([path, times]) => hasLostDays(times, after.get(path), closedMs))
    .map(([path, { startMs, finishMs }]) => ({ path, from: formatDay(startMs), to: formatDay(finishMs) }));
}

function hasLostDays(before: Span, after: Span | undefined, closedMs: number): boolean {
  if (before.finishMs < closedMs) return false;
  if (!after || after.startMs > before.finishMs || after.finishMs < before.startMs) return true;
  // Pruned fixes are not stored again, so a later start shows nothing where the earlier one is pruned.
  const startsLater = before.startMs >= closedMs && after.startMs > before.startMs + DAY_MS;
  return startsLater || after.finishMs < before.finishMs - DAY_MS;
}
