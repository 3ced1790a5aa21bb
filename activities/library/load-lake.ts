import { randomUUID } from 'node:crypto';
import type { Lake, Listing } from '../lake/lake';
import { loadFiles } from '../load/load-files';
import { countFailure, emptyLoadResult, type LoadResult } from '../load/load-result';
import { checkLake } from '../warehouse/load/lake-claim';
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
  const runId = randomUUID();
  const total = emptyLoadResult();
  for (const folder of unreadable) countFailure(total, folder);
  for (const partition of partitions) {
    signal?.throwIfAborted();
    const job = { lake, warehouse, hour: partition.hour, runId, force, signal };
    const { files, events, failures } = await loadFiles(job, await lake.listFiles(partition));
    total.files.loaded += files.loaded;
    total.files.unchanged += files.unchanged;
    total.events.read += events.read;
    total.events.rejected += events.rejected;
    for (const failure of failures) countFailure(total, failure);
  }
  return { ...total, strays };
}
