import { foldChanges } from '../warehouse/aggregating/fold-changes';
import { materialisePeriod } from '../warehouse/aggregating/materialise-period';
import { listStalePeriods } from '../warehouse/aggregating/stale-periods';
import type { Warehouse } from '../warehouse/warehouse';

/** Brings periods, breaks and both distance tables up to date with all that has been loaded. */
export async function aggregate(
  warehouse: Warehouse,
  { signal }: { signal?: AbortSignal } = {},
): Promise<{ periodsMeasured: number }> {
  await foldChanges(warehouse, signal);
  let periodsMeasured = 0;
  for (let after = 0; ;) {
    const periods = await listStalePeriods(warehouse, { after, limit: 1000 });
    if (periods.length === 0) return { periodsMeasured };
    for (const period of periods) {
      if (await materialisePeriod(warehouse, period, signal)) periodsMeasured++;
      after = period.cursor;
    }
  }
}
