import { UnreadableFileError, UsageError } from '../errors';
import { pathsOf, samplePartitions } from '../lake';
import type { Lake, LakeFile, Listing, Partition, PathProblem } from '../lake';
import { mappingKeyOf, NO_MAPPING, readingKeyOf, type Mapping } from '../mapping';
import { rangesOfHours } from '../nights';
import { checkMapping } from '../reading';
import { DAY_MS, hourStartMs, type HourRange } from '../time';
import { CURRENT_FORMAT, earliestKeptMs, formatOf, readSetting, type Warehouse } from '../warehouse';
import { readFilesToRevisit } from '../warehouse/status';
import { readLedger, readWithdrawn, type LedgerEntry } from '../warehouse/writing';
import { findUnchanged } from './load-group';
import { streamed } from './read-ahead';
import { hasFile, stillWithdrawn } from './withdrawal';

export interface FileToLoad extends LakeFile {
  /** `mapping`: another mapping has read it. `upgrade`: it had rejects under an older release. */
  why: 'new' | 'changed' | 'forced' | 'mapping' | 'upgrade';
}

export interface Preview extends Pick<Listing, 'strays' | 'versionedTable'> {
  toLoad: FileToLoad[];
  /** How many of those lie outside the range. */
  outsideRange: number;
  /** The files whose rows would be taken out, because the mapping now leaves them out. */
  toRemove: string[];
  unchanged: number;
  unreadable: PathProblem[];
}

interface Job {
  lake: Lake;
  warehouse: Warehouse | null;
  mapping?: Mapping;
  force: boolean;
  runId: string;
  /** An upgrade that is still to come has the files with rejects read again, from this time on. */
  readAgainFromMs: number;
}

/** What a run over this range would load and take out. Writes nothing. With no warehouse yet, every file is new. */
export async function previewLoad(
  lake: Lake,
  warehouse: Warehouse | null,
  { range, force, mapping }: { range: HourRange; force: boolean; mapping?: Mapping },
): Promise<Preview> {
  const isOlder = warehouse !== null && formatOf(warehouse) < CURRENT_FORMAT;
  const readAgainFromMs = isOlder ? earliestKeptMs(await readSetting(warehouse, 'pruning')) - DAY_MS + 1 : Infinity;
  const job = { lake, warehouse, mapping, force, runId: '', readAgainFromMs };
  const { partitions, ...listing } = await lake.listPartitions(range);
  const preview: Preview = { toLoad: [], outsideRange: 0, toRemove: [], unchanged: 0, ...listing };
  for (const partition of partitions) await previewPartition(job, partition, preview);
  if (!warehouse) return preview;

  const { leftOut, hoursMs } = await readFilesToRevisit(warehouse, mapping ?? NO_MAPPING, lake.options);
  for (const path of leftOut) if (await hasFile(lake, path)) preview.toRemove.push(path);
  const outside = { toLoad: [] as FileToLoad[], unchanged: 0, unreadable: preview.unreadable };
  for (const other of rangesOfHours([], hoursMs, range)) {
    for (const partition of (await lake.listPartitions(other)).partitions)
      if (!partition.undated) await previewPartition(job, partition, outside);
  }
  // A file that names only a day may be both in the range and beside it.
  const inRange = new Set(pathsOf(preview.toLoad));
  const others = outside.toLoad.filter(({ path }) => !inRange.has(path));
  return { ...preview, toLoad: preview.toLoad.concat(others), outsideRange: others.length };
}

async function previewPartition(
  job: Job,
  partition: Partition,
  preview: Pick<Preview, 'toLoad' | 'unchanged' | 'unreadable'>,
): Promise<void> {
  const { lake, warehouse } = job;
  const listed = await lake.listFiles(partition);
  preview.unreadable.push(...listed.unreadable);
  const paths = pathsOf(listed.files);
  const ledger = warehouse ? await readLedger(warehouse, paths) : new Map<string, LedgerEntry>();
  if (hourStartMs(partition.hour) >= job.readAgainFromMs)
    for (const entry of ledger.values()) entry.readAgain = entry.eventsRejected > 0;
  const withdrawn = warehouse && (await readWithdrawn(warehouse, paths));
  for (const file of listed.files) {
    const { path } = file;
    try {
      if (withdrawn?.has(path) && (await stillWithdrawn(job, file, withdrawn.get(path)!))) continue;
      if ((await findUnchanged(job, [file], ledger)).size > 0) preview.unchanged++;
      else preview.toLoad.push({ ...file, why: whyRead(job, ledger.get(path)) });
    } catch (error) {
      if (!(error instanceof UnreadableFileError)) throw error;
      preview.unreadable.push({ path, reason: error.message });
    }
  }
}

function whyRead({ mapping = NO_MAPPING, force }: Job, entry: LedgerEntry | undefined): FileToLoad['why'] {
  if (!entry) return 'new';
  if (force) return 'forced';
  if (entry.readingKey !== (readingKeyOf(mapping, entry.path) ?? '')) return 'mapping';
  return entry.readAgain ? 'upgrade' : 'changed';
}

/** The sample is spread over so many of a range's first partitions, so that its cost does not grow with the range. */
const PARTITIONS_SOUGHT = 200;

/**
 * Tries a mapping on a few files, so that a wrong heading is named before anything is loaded. Returns its warnings. Where
 * the warehouse has this mapping already, a heading that is missing is the file's fault, and fails that file alone.
 */
export async function tryMapping(
  lake: Lake,
  mapping: Mapping | undefined,
  range: HourRange,
  warehouse: Warehouse | null,
): Promise<string[]> {
  if (!mapping?.files.length) return [];
  const { partitions } = await lake.listPartitions(range, PARTITIONS_SOUGHT);
  const sample = await samplePartitions(lake, partitions);
  const withdrawn = warehouse && (await readWithdrawn(warehouse, pathsOf(sample)));
  const files = sample.filter(({ path }) => !withdrawn?.has(path)).map((file) => streamed({ lake }, file));
  try {
    return await checkMapping(mapping, files);
  } catch (error) {
    const known = warehouse && error instanceof UsageError && (await readSetting(warehouse, 'mapping'));
    if (known && known.key === mappingKeyOf(mapping)) return [];
    throw error;
  }
}
