import { DAY_MS, formatDay } from '../time';
import { readSetting, type Warehouse } from '../warehouse';
import { readFileTimes } from '../warehouse/writing';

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
  await load();
  if (before.size === 0) return [];
  const after = await readFileTimes(warehouse, [...before.keys()]);
  const closedMs = (await readSetting(warehouse, 'pruning'))?.beforeMs ?? -Infinity;
  return [...before].flatMap(([path, { startMs: firstMs, finishMs }]) => {
    const startMs = Math.max(firstMs, closedMs);
    const now = after.get(path);
    const hasLost =
      !now || now.startMs > Math.min(startMs + DAY_MS, finishMs) || now.finishMs < Math.max(finishMs - DAY_MS, startMs);
    return startMs <= finishMs && hasLost ? [{ path, from: formatDay(startMs), to: formatDay(finishMs) }] : [];
  });
}
