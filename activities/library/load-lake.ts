import { randomUUID } from 'node:crypto';
import { UnreadableFileError, UsageError } from '../errors';
import { partitionHourOf, type Lake, type Listing } from '../lake';
import { countFailure, loadFiles, loadPartitions, noteVersionedTable, sortByLedger, type LoadResult } from '../loading';
import type { MappingSettings } from '../mapping';
import type { Threads } from '../threads';
import { parseHourRange } from '../time';
import type { Counts, Warehouse } from '../warehouse';
import { checkLake } from '../warehouse/writing';
import { adoptMapping, prepareLoad } from './prepare-load';
import { withMapping, type RangeOptions } from './walk-lake';

export interface LoadOptions {
  /** Read files again that have not changed. */
  force?: boolean;
  /** What fleetmeter.json would hold. */
  mapping?: MappingSettings;
  /** From `openThreads`. */
  threads?: Threads;
  signal?: AbortSignal;
}

/**
 * Loads what is new or changed, an hour at a time, and any hour whose files were read by another mapping. Files that
 * cannot be read are in `failures`; all others are loaded.
 */
export async function loadLake(
  warehouse: Warehouse,
  source: Lake,
  { force = false, threads, signal, mapping: settings, ...options }: LoadOptions & RangeOptions = {},
): Promise<LoadResult & Pick<Listing, 'strays' | 'versionedTable'>> {
  const { lake, mapping } = withMapping(source, settings, warehouse);
  const range = parseHourRange(options, '');
  const job = { lake, warehouse, mapping, runId: randomUUID(), force, threads, signal };
  const { others } = await prepareLoad(job, { range });
  const listings = await Promise.all([range, ...others].map((one) => lake.listPartitions(one)));
  const { strays, versionedTable } = listings[0]!;
  await noteVersionedTable(job, range, listings[0]!);
  const partitions = listings.flatMap((listing, n) => listing.partitions.filter(({ undated }) => n === 0 || !undated));
  const result = await loadPartitions(job, partitions);
  const unreadable = new Map(listings.flatMap((listing) => listing.unreadable).map((folder) => [folder.path, folder]));
  for (const folder of unreadable.values()) countFailure(result, folder);
  return { ...result, strays, ...(versionedTable && { versionedTable }) };
}

/** Loads one file, by its path within the lake, if it is new or changed. Throws if it cannot be read. */
export async function loadFile(
  warehouse: Warehouse,
  source: Lake,
  path: string,
  { force = false, signal, mapping: settings }: LoadOptions = {},
): Promise<Counts> {
  // Another spelling of the path would be a second entry in the ledger, which no run would ever replace.
  if (path.split('/').some((part) => ['', '.', '..'].includes(part))) {
    throw new UsageError(`"${path}" is not a plain path within the lake. Write it like 2019/06/01/15/events.txt.`);
  }
  const { lake, mapping } = withMapping(source, settings, warehouse);
  if (lake.options.holdsNothing?.(path)) throw new UsageError(`The mapping says that "${path}" holds nothing.`);
  const hour = partitionHourOf(path, lake.options);
  if (hour === null) {
    throw new UsageError(
      `"${path}" belongs to no hour: neither its folders nor its name give one. To read it, give the mapping "partitions": "none".`,
    );
  }
  await checkLake(warehouse, lake);
  const unreadable = (reason: string): Error => new UnreadableFileError(`Cannot read ${path}: ${reason}`);
  const file = await lake.file(path).catch((error: unknown) => {
    throw error instanceof UnreadableFileError ? unreadable(error.message) : error;
  });
  const job = { lake, mapping, warehouse, hour, runId: randomUUID(), force, signal };
  await adoptMapping(job);
  const { failures, ...counts } = await loadFiles(job, await sortByLedger(job, [file]));
  if (failures[0]) throw unreadable(failures[0].reason);
  return counts;
}
