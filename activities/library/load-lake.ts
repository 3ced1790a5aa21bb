import { randomUUID } from 'node:crypto';
import type { Lake, Listing } from '../lake/lake';
import { loadPartitions } from '../loading/load-partitions';
import { countFailure, type LoadResult } from '../loading/load-result';
import { checkLake } from '../warehouse/writing/lake-claim';
import type { Warehouse } from '../warehouse/warehouse';
import { rangeOf, type RangeOptions } from './walk-lake';

export interface LoadOptions {
  /** Read files again that have not changed. */
  force?: boolean;
  signal?: AbortSignal;
}

/** Loads what is new or changed, an hour at a time. Files that cannot be read are in `failures`; all others are loaded. */
export async function loadLake(
  warehouse: Warehouse,
  lake: Lake,
  { force = false, signal, ...range }: LoadOptions & RangeOptions = {},
): Promise<LoadResult & Pick<Listing, 'strays'>> {
  await checkLake(warehouse, lake.location);
  const { partitions, strays, unreadable } = await lake.listPartitions(rangeOf(range));
  const result = await loadPartitions({ lake, warehouse, runId: randomUUID(), force, signal }, partitions);
  for (const folder of unreadable) countFailure(result, folder);
  return { ...result, strays };
}
