import { UnreadableFileError } from '../errors';
import type { Lake, LakeFile, Partition, PartitionFiles } from '../lake';
import { transact } from '../warehouse';
import { claimLake, readLedger, recordFailedFiles } from '../warehouse/writing';
import { hasSameStamp, loadGroup, mayKeep, type LoadJob } from './load-group';
import { countEntry, countFailure, emptyLoadResult, type LoadResult } from './load-result';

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

/** Large enough that commits cost nothing, and small enough that a retry repeats seconds of work. */
const GROUP_BYTES = 64 * 1024 * 1024;
const GROUP_FILES = 500;

/**
 * Loads what is new or changed among the files of one hour, and adds its counts to `result`. A file that cannot be read
 * costs no other file.
 */
export async function loadFiles(
  job: LoadJob,
  { files, unreadable }: PartitionFiles,
  result: LoadResult = emptyLoadResult(),
): Promise<LoadResult> {
  const { warehouse, runId, signal } = job;
  const failures = [...unreadable];

  const ledger = await readLedger(
    warehouse,
    files.map((file) => file.path),
  );
  const pending = files.filter((file) => {
    const entry = ledger.get(file.path);
    if (!mayKeep(job, entry) || !hasSameStamp(file, entry)) return true;
    countEntry(result, entry, runId);
    return false;
  });
  if (pending.length > 0) await claimLake(warehouse, job.lake.location);

  const load = async (group: LakeFile[]): Promise<void> => {
    try {
      for (const entry of await loadGroup(job, group)) countEntry(result, entry, runId);
    } catch (error) {
      if (!(error instanceof UnreadableFileError)) throw error;
      // The group was rolled back. One by one, the good files commit and the bad ones show.
      if (group.length > 1) for (const file of group) await load([file]);
      else failures.push({ path: group[0]!.path, reason: error.message });
    }
  };
  for (const group of groups(pending)) await load(group);

  for (const failure of failures) countFailure(result, failure);
  if (failures.length > 0) {
    await transact(warehouse, { signal }, (transaction) => recordFailedFiles(transaction, job, failures));
  }
  return result;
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
