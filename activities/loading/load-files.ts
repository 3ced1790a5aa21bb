import { UnreadableFileError } from '../errors';
import {
  hasSameStamp,
  pathsOf,
  type Lake,
  type LakeFile,
  type Partition,
  type PathProblem,
  type PathRange,
} from '../lake';
import { UNDATED } from '../time';
import { transact, type Counts } from '../warehouse';
import { claimLake, readLedger, readWithdrawn, recordFailedFiles, type LedgerEntry } from '../warehouse/writing';
import { loadGroup, mayKeep, type LoadJob } from './load-group';
import { findShortened, type Shortened } from './lost-days';
import { cutIntoPieces } from './pieces';
import { announceFiles } from './read-files';

export interface LoadResult extends Counts {
  /** The files that could not be read. Whatever an earlier version of them gave is still there. */
  failures: PathProblem[];
  /** How many withdrawn files were passed over, if any. */
  withdrawn?: number;
  /** The undated files whose new version lacks days that the earlier one had, if any. */
  shortened?: Shortened[];
}

interface Share {
  /** For a piece of one hour: its files. */
  paths?: PathRange;
  /** If given, an hour with more to read than one piece holds is handed to it, and not loaded. */
  onLarge?: (partition: Partition) => void;
}

/** Loads these hours one after another, and adds up their counts. */
export async function loadPartitions(
  job: Omit<LoadJob, 'hour'> & { lake: Lake },
  partitions: Partition[],
  { paths, onLarge }: Share = {},
): Promise<LoadResult> {
  const total = emptyLoadResult();
  for (const partition of partitions) {
    job.signal?.throwIfAborted();
    const { files, unreadable } = await job.lake.listFiles(partition, paths);
    const sorted = await sortByLedger(job, files);
    if (onLarge && cutIntoPieces(sorted.pending, partition).length > 1) onLarge(partition);
    else await loadFiles({ ...job, hour: partition.hour }, { ...sorted, unreadable }, total);
  }
  return total;
}

export function emptyLoadResult(): LoadResult {
  return { files: { loaded: 0, unchanged: 0, failed: 0 }, events: { read: 0, rejected: 0 }, failures: [] };
}

interface SortedFiles {
  settled: LedgerEntry[];
  pending: LakeFile[];
}

/** Large enough that commits cost nothing, and small enough that a retry repeats seconds of work. */
const GROUP_BYTES = 64 * 1024 * 1024;
const GROUP_FILES = 500;

/**
 * Loads what is new or changed among the files of one hour, and adds its counts to `result`. A file that cannot be read
 * costs no other file.
 */
export async function loadFiles(
  job: LoadJob,
  { settled, pending, unreadable = [] }: SortedFiles & { unreadable?: PathProblem[] },
  result: LoadResult = emptyLoadResult(),
): Promise<LoadResult> {
  const { warehouse, runId, signal } = job;
  const setAside = await readWithdrawn(warehouse, pathsOf(unreadable));
  const failures = unreadable.filter(({ path }) => !setAside.has(path));
  let withdrawn = setAside.size;

  for (const entry of settled) countEntry(result, entry, runId);
  if (pending.length > 0) await claimLake(warehouse, job.lake);
  announceFiles(job, pending);

  const load = async (group: LakeFile[]): Promise<void> => {
    try {
      const entries = await loadGroup(job, group);
      for (const entry of entries) countEntry(result, entry, runId);
      withdrawn += group.length - entries.length;
    } catch (error) {
      if (!(error instanceof UnreadableFileError)) throw error;
      // The group was rolled back. One by one, the good files commit and the bad ones show.
      if (group.length > 1) for (const file of group) await load([file]);
      else failures.push({ path: group[0]!.path, reason: error.message });
    }
  };
  for (const group of groups(pending)) {
    const shortened = await findShortened(warehouse, job.hour === UNDATED ? pathsOf(group) : [], () => load(group));
    if (shortened.length > 0) (result.shortened ??= []).push(...shortened);
  }

  if (withdrawn > 0) result.withdrawn = (result.withdrawn ?? 0) + withdrawn;
  for (const failure of failures) countFailure(result, failure);
  if (failures.length > 0) {
    await transact(warehouse, { signal }, (transaction) => recordFailedFiles(transaction, job, failures));
  }
  return result;
}

/** Tells the files that the listing alone shows to be unchanged from those that need a closer look. */
export async function sortByLedger(job: Omit<LoadJob, 'hour'>, files: LakeFile[]): Promise<SortedFiles> {
  const ledger = await readLedger(job.warehouse, pathsOf(files));
  const settled: LedgerEntry[] = [];
  const pending = files.filter((file) => {
    const entry = ledger.get(file.path);
    return !(mayKeep(job, entry) && hasSameStamp(file, entry) && settled.push(entry));
  });
  return { settled, pending };
}

/** A file that an earlier attempt of this run loaded counts as loaded, so that a retry changes no count. */
function countEntry(result: LoadResult, entry: LedgerEntry, runId: string): void {
  if (entry.runId !== runId) {
    result.files.unchanged++;
    return;
  }
  result.files.loaded++;
  result.events.read += entry.eventsRead;
  result.events.rejected += entry.eventsRejected;
}

export function countFailure(result: LoadResult, failure: PathProblem): void {
  result.files.failed++;
  result.failures.push(failure);
}

function* groups(files: LakeFile[]): Generator<LakeFile[]> {
  let group: LakeFile[] = [];
  let bytes = 0;
  for (const file of files) {
    if (group.length === GROUP_FILES || (group.length > 0 && bytes + file.bytes > GROUP_BYTES)) {
      yield group;
      group = [];
      bytes = 0;
    }
    group.push(file);
    bytes += file.bytes;
  }
  if (group.length > 0) yield group;
}
