import type { Lake, Partition } from '../lake/lake';
import { loadFiles } from './load-files';
import type { LoadJob } from './load-group';
import { emptyLoadResult, type LoadResult } from './load-result';

/** Loads these hours one after another, and adds up their counts. */
export async function loadPartitions(
  job: Omit<LoadJob, 'hour'> & { lake: Lake },
  partitions: Partition[],
): Promise<LoadResult> {
  const total = emptyLoadResult();
  for (const partition of partitions) {
    job.signal?.throwIfAborted();
    await loadFiles({ ...job, hour: partition.hour }, await job.lake.listFiles(partition), total);
  }
  return total;
}
