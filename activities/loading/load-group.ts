import { createHash } from 'node:crypto';
import type { Lake, LakeFile } from '../lake';
import { readRecords } from '../reading';
import type { Hour } from '../time';
import { transact, type Warehouse } from '../warehouse';
import {
  DEMO_LAKE,
  forgetFailures,
  holdDemoClaim,
  readLedger,
  restamp,
  withdrawFiles,
  withRecordWriter,
  writeLedger,
  type AddFile,
  type FileCounts,
  type LedgerEntry,
} from '../warehouse/writing';

export interface LoadJob {
  lake: Pick<Lake, 'location' | 'read'>;
  warehouse: Warehouse;
  hour: Hour;
  runId: string;
  /** Whether to read files again that have not changed. */
  force: boolean;
  signal?: AbortSignal;
}

/** A forced run keeps only what it has loaded itself, in an earlier attempt. */
export function mayKeep(job: LoadJob, entry: LedgerEntry | undefined): entry is LedgerEntry {
  return entry !== undefined && (!job.force || entry.runId === job.runId);
}

/**
 * Brings some files of one hour up to date in one transaction, and returns their ledger entries. The hour is locked
 * before the ledger or any file is read, so of two attempts the later to commit has always read the later content.
 */
export function loadGroup(job: LoadJob, files: LakeFile[]): Promise<LedgerEntry[]> {
  const { warehouse, hour, signal } = job;
  return transact(warehouse, { lock: `hour ${hour}`, signal }, async (transaction) => {
    if (job.lake.location === DEMO_LAKE) await holdDemoClaim(transaction);
    const paths = files.map((file) => file.path);
    const ledger = await readLedger(transaction, paths);
    const kept: LedgerEntry[] = [];
    const changed: LakeFile[] = [];
    for (const file of files) {
      const entry = ledger.get(file.path);
      if (mayKeep(job, entry) && (await hasSameContent(file, entry, () => readBytes(job, file)))) {
        if (entry.stamp !== file.stamp) await restamp(transaction, file.path, file.stamp);
        kept.push(entry);
      } else changed.push(file);
    }
    await forgetFailures(transaction, paths);
    if (changed.length === 0) return kept;

    await withdrawFiles(
      transaction,
      changed.map((file) => file.path).filter((path) => ledger.has(path)),
    );
    const loaded = await withRecordWriter(transaction, warehouse.aside ?? transaction.db, async (addFile) => {
      const entries: Array<LedgerEntry & FileCounts> = [];
      for (const file of changed) entries.push(await loadFile(job, file, addFile));
      return entries;
    });
    await writeLedger(transaction, hour, loaded);
    return [...kept, ...loaded];
  });
}

/** The stamp was taken before the reading: if the file changes meanwhile, the next run looks at it again. */
async function loadFile(job: LoadJob, file: LakeFile, addFile: AddFile): Promise<LedgerEntry & FileCounts> {
  const hash = createHash('sha256');
  let bytes = 0;
  async function* hashed(): AsyncGenerator<Buffer> {
    for await (const chunk of readBytes(job, file)) {
      hash.update(chunk);
      bytes += chunk.length;
      yield chunk;
    }
  }
  const counts = await addFile(file.path, readRecords(hashed()));
  return { path: file.path, bytes, sha256: hash.digest('hex'), stamp: file.stamp, runId: job.runId, ...counts };
}

async function* readBytes({ lake, signal }: LoadJob, file: LakeFile): AsyncGenerator<Buffer> {
  for await (const chunk of lake.read(file.path)) {
    signal?.throwIfAborted();
    yield chunk;
  }
}

export function hasSameStamp(file: LakeFile, entry: LedgerEntry): boolean {
  return file.stamp !== null && file.stamp === entry.stamp;
}

/** Decides by the stamp or the size where they can, and else by the hash. The file is never parsed. */
export async function hasSameContent(
  file: LakeFile,
  entry: LedgerEntry,
  read: () => AsyncIterable<Buffer>,
): Promise<boolean> {
  if (hasSameStamp(file, entry)) return true;
  if (file.bytes !== entry.bytes) return false;
  const hash = createHash('sha256');
  for await (const chunk of read()) hash.update(chunk);
  return hash.digest('hex') === entry.sha256;
}
