import { FleetmeterError } from '../errors';
import { hasSameStamp, pathsOf, type Lake, type LakeFile } from '../lake';
import { mappingKeyOf, NO_MAPPING, readingKeyOf, type Mapping } from '../mapping';
import { hashFile, type RecordBatch } from '../reading';
import type { Threads } from '../threads';
import { hourStartMs, type Hour } from '../time';
import {
  chiefCause,
  readSetting,
  readSettings,
  transact,
  type Cause,
  type Session,
  type Warehouse,
} from '../warehouse';
import {
  countLateRecords,
  DEMO_LAKE,
  endWithdrawal,
  forgetFailures,
  holdDemoClaim,
  lockFiles,
  readLedger,
  readWithdrawn,
  removeRowsOf,
  restamp,
  restampWithdrawn,
  SINGLE_EVENT_PREFIX,
  VehicleKeys,
  withRecordWriter,
  writeLedger,
  type LedgerEntry,
  type LoadedFile,
} from '../warehouse/writing';
import { FarDates } from './far-dates';
import { readAhead, type Reading } from './read-ahead';
import { readFiles } from './read-files';
import { stillWithdrawn } from './withdrawal';

export interface LoadJob extends Reading {
  lake: Reading['lake'] & Pick<Lake, 'location'>;
  warehouse: Warehouse;
  mapping?: Mapping;
  threads?: Threads;
  hour: Hour;
  runId: string;
  /** Whether to read files again that have not changed. */
  force: boolean;
  /** Set where other activities load the rest of the hour meanwhile. */
  shared?: boolean;
}

/** Whether an entry stands if its file has not changed. A forced run keeps only what an earlier attempt of its own loaded. */
export function mayKeep(
  job: Pick<LoadJob, 'mapping' | 'force' | 'runId'>,
  entry: LedgerEntry | undefined,
): entry is LedgerEntry {
  if (!entry || entry.readAgain || (job.force && entry.runId !== job.runId)) return false;
  return entry.readingKey === (readingKeyOf(job.mapping ?? NO_MAPPING, entry.path) ?? '');
}

/** Those of these files whose entry stands, by the stamp or the size where they tell, and else by the hash. */
export async function findUnchanged(
  job: Reading & Pick<LoadJob, 'mapping' | 'force' | 'runId'>,
  files: LakeFile[],
  ledger: Map<string, LedgerEntry>,
): Promise<Set<LakeFile>> {
  const unchanged = new Set<LakeFile>();
  const unsure = files.filter((file) => {
    const entry = ledger.get(file.path);
    if (!mayKeep(job, entry)) return false;
    if (hasSameStamp(file, entry)) unchanged.add(file);
    return !unchanged.has(file) && file.bytes === entry.bytes;
  });
  for (const [file, source] of readAhead(job, unsure)) {
    if ((await hashFile(source, job.mapping ?? NO_MAPPING)) === ledger.get(file.path)!.sha256) unchanged.add(file);
  }
  return unchanged;
}

class PrunedMeanwhile extends Error {}

/**
 * Brings some files of one hour up to date in one transaction, and returns the ledger entries of all but the withdrawn
 * ones. The files are locked before the ledger or any of them is read, so of two attempts the later to commit has always
 * read the later content.
 */
export async function loadGroup(job: LoadJob, files: LakeFile[]): Promise<LedgerEntry[]> {
  const { warehouse, hour, signal } = job;
  const paths = pathsOf(files);
  try {
    return await transact(warehouse, { lock: job.shared ? undefined : `hour ${hour}`, signal }, async (transaction) => {
      await lockFiles(transaction, paths);
      if (job.lake.location === DEMO_LAKE) await holdDemoClaim(transaction);
      const ledger = await readLedger(transaction, paths);
      const wanted = await withoutWithdrawn(job, transaction, files);
      const unchanged = await findUnchanged(job, wanted, ledger);
      for (const { path, stamp } of unchanged)
        if (ledger.get(path)!.stamp !== stamp) await restamp(transaction, path, stamp);
      await forgetFailures(transaction, paths);

      const changed = wanted.filter((file) => !unchanged.has(file));
      const replaced = changed.flatMap(({ path }) => ledger.get(path) ?? []);
      const cause = chiefCause(replaced.map((entry) => whyReadAgain(job, entry)));
      await removeRowsOf({ ...transaction, cause }, pathsOf(replaced));
      // Where some files are new, the periods of the others have their cause from what was removed.
      const adding: Session = { ...transaction, cause: replaced.length < changed.length ? 'late_file' : cause };
      const loaded = changed.length > 0 ? await loadAnew(job, adding, changed) : [];
      return [...[...unchanged].map(({ path }) => ledger.get(path)!), ...loaded];
    });
  } catch (error) {
    if (error instanceof PrunedMeanwhile) return loadGroup(job, files);
    throw error;
  }
}

function whyReadAgain({ mapping = NO_MAPPING }: LoadJob, entry: LedgerEntry): Cause {
  if (entry.readingKey !== (readingKeyOf(mapping, entry.path) ?? '')) return 'mapping';
  return entry.readAgain ? 'method' : 'changed_file';
}

async function withoutWithdrawn(job: LoadJob, transaction: Session, files: LakeFile[]): Promise<LakeFile[]> {
  const withdrawn = await readWithdrawn(transaction, pathsOf(files));
  const wanted: LakeFile[] = [];
  for (const file of files) {
    const known = withdrawn.get(file.path);
    const still = known && (await stillWithdrawn(job, file, known));
    if (!still) wanted.push(file);
    else if (still !== known) await restampWithdrawn(transaction, still);
  }
  await endWithdrawal(transaction, pathsOf(wanted.filter(({ path }) => withdrawn.has(path))));
  return wanted;
}

/** A file's stamp was taken before the reading: if it changes meanwhile, the next run looks at it again. */
async function loadAnew(job: LoadJob, transaction: Session, files: LakeFile[]): Promise<LedgerEntry[]> {
  const { warehouse, runId, hour, mapping = NO_MAPPING } = job;
  const pruning = await readSetting(transaction, 'pruning');
  const isOld = pruning !== null && hourStartMs(hour) < pruning.beforeMs;
  const loaded = await withRecordWriter(
    transaction,
    { vehicleKeys: VehicleKeys.of(warehouse, transaction, runId), pruning, hour },
    async (addFile) => {
      const entries: LoadedFile[] = [];
      for (const [{ path, stamp }, reading] of readFiles(job, files)) {
        const farDates = new FarDates(hour);
        const batches = farDates.watch(reading.batches);
        const counts = await addFile(path, isOld ? withoutContent(batches) : batches);
        const facts = reading.facts();
        const readingKey = readingKeyOf(mapping, path) ?? '';
        entries.push({
          path,
          stamp,
          runId,
          readingKey,
          ...counts,
          ...facts,
          notes: { ...facts.notes, ...farDates.notes },
        });
      }
      return entries;
    },
  );
  if (pruning) await countLateRecords(transaction, pruning, loaded);
  await writeLedger(transaction, hour, loaded);

  // Held only from here, so that `prune` and a new mapping wait for a commit, and not for a whole load.
  const now = await readSettings(transaction, ['pruning', 'mapping'], { hold: true });
  if (JSON.stringify(now.pruning) !== JSON.stringify(pruning)) throw new PrunedMeanwhile();
  if (now.mapping && now.mapping.key !== mappingKeyOf(mapping) && job.lake.location !== SINGLE_EVENT_PREFIX) {
    throw new FleetmeterError(
      'A run with another mapping has begun in this warehouse. Run again with the mapping that is to hold.',
    );
  }
  return loaded;
}

/** A reject's content may hold a position. */
async function* withoutContent(batches: AsyncIterable<RecordBatch>): AsyncGenerator<RecordBatch> {
  for await (const batch of batches)
    yield { ...batch, rejects: batch.rejects.map((reject) => ({ ...reject, content: '' })) };
}
