import { randomUUID } from 'node:crypto';
import { UnreadableFileError, UsageError } from '../errors';
import { partitionHourOf, type Lake, type Listing } from '../lake';
import { countFailure, loadFiles, loadPartitions, type LoadResult } from '../loading';
import type { Counts, Warehouse } from '../warehouse';
import { checkLake } from '../warehouse/writing';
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

/** Loads one file, by its path within the lake, if it is new or changed. Throws if it cannot be read. */
export async function loadFile(
  warehouse: Warehouse,
  lake: Lake,
  path: string,
  { force = false, signal }: LoadOptions = {},
): Promise<Counts> {
  // Another spelling of the path would be a second entry in the ledger, which no run would ever replace.
  if (path.split('/').some((part) => ['', '.', '..'].includes(part))) {
    throw new UsageError(`"${path}" is not a plain path within the lake. Write it like 2019/06/01/15/events.txt.`);
  }
  const hour = partitionHourOf(path);
  if (hour === null) throw new UsageError(`"${path}" belongs to no hour: neither its folders nor its name give one.`);
  await checkLake(warehouse, lake.location);
  const unreadable = (reason: string): Error => new UnreadableFileError(`Cannot read ${path}: ${reason}`);
  const file = await lake.file(path).catch((error: unknown) => {
    throw error instanceof UnreadableFileError ? unreadable(error.message) : error;
  });
  const job = { lake, warehouse, hour, runId: randomUUID(), force, signal };
  const { failures, ...counts } = await loadFiles(job, { files: [file], unreadable: [] });
  if (failures[0]) throw unreadable(failures[0].reason);
  return counts;
}
