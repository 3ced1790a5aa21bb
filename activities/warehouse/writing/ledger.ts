import { createHash } from 'node:crypto';
import type { FileNote } from '../../reading';
import { hourStartMs, type Hour } from '../../time';
import { chunks, rowChunks } from '../chunks';
import { toSqlTime } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';

/** The version of a file whose rows the warehouse holds. */
export interface LedgerEntry extends Pick<FileCounts, 'eventsRead' | 'eventsRejected'> {
  path: string;
  bytes: number;
  sha256: string;
  stamp: string | null;
  /** Stands for the part of the mapping that it was read by, and is empty for none. */
  readingKey: string;
  /** The run that loaded it. */
  runId: string;
  /** Whether it had rejects under the readers of an older release. */
  readAgain?: boolean;
}

export interface FileCounts {
  eventsRead: number;
  eventsRejected: number;
  fixes: number;
  misdatedFixes: number;
  /** Those that belong to a time whose periods are closed. */
  prunedRecords: number;
  /** Those of them that the closed periods have not had: what is only read again is not late. */
  lateRecords: number;
}

/** What is suspect in a file that loaded, each with an example or empty text. */
export type FileNotes = Partial<Record<FileNote | 'far_from_path_date', string>>;

export type LoadedFile = LedgerEntry & FileCounts & { notUtf8: boolean; notes: FileNotes };

/** By path. Paths that were never loaded are absent. */
export async function readLedger(session: Session, paths: string[]): Promise<Map<string, LedgerEntry>> {
  const ledger = new Map<string, LedgerEntry>();
  for (const chunk of chunks(paths)) {
    const entries = await session
      .db('fm_files')
      .whereIn('file_key', chunk.map(fileKeyOf))
      .select<LedgerEntry[]>('path', 'bytes', 'sha256', 'stamp', {
        runId: 'run_id',
        ...(schemaHas(session, 'nights') && { readingKey: 'reading_key' }),
        ...(schemaHas(session, 'misreadings') && { readAgain: 'read_again' }),
        eventsRead: 'events_read',
        eventsRejected: 'events_rejected',
      });
    for (const entry of entries)
      ledger.set(entry.path, { ...entry, readingKey: entry.readingKey ?? '', readAgain: Boolean(entry.readAgain) });
  }
  return ledger;
}

export async function writeLedger({ db }: Session, hour: Hour, entries: LoadedFile[]): Promise<void> {
  const rows = entries.map((entry) => ({
    file_key: fileKeyOf(entry.path),
    path: entry.path,
    partition_hour: toSqlTime(hourStartMs(hour)),
    bytes: entry.bytes,
    sha256: entry.sha256,
    events_read: entry.eventsRead,
    events_accepted: entry.eventsRead - entry.eventsRejected,
    events_rejected: entry.eventsRejected,
    fixes: entry.fixes,
    misdated_fixes: entry.misdatedFixes,
    pruned_records: entry.prunedRecords,
    late_records: entry.lateRecords,
    outdated: 0,
    read_again: 0,
    notes: notesText(entry.notes),
    not_utf8: Number(entry.notUtf8),
    reading_key: entry.readingKey,
    stamp: entry.stamp,
    run_id: entry.runId,
  }));
  for (const chunk of rowChunks(rows)) await db('fm_files').insert(chunk).onConflict('file_key').merge();
}

/** An example outlives pruning and is shown in reports, so what may be a coordinate keeps only one decimal. */
function notesText(notes: FileNotes): string | null {
  if (Object.keys(notes).length === 0) return null;
  return JSON.stringify(notes).replace(/(?<![\d.:])(\d{1,5}[.,]\d)\d{3,}(?![\d.])/g, '$1…');
}

/** Notes that a file's content was found the same under a new stamp, so that the next run need not read it. */
export async function restamp({ db }: Session, path: string, stamp: string | null): Promise<void> {
  await db('fm_files').where('file_key', fileKeyOf(path)).update({ stamp });
}

/**
 * Of two transactions that change one file, the second waits here for the first to end. The rows stay: to delete them,
 * MySQL would scan the small table, and wait for every other load's.
 */
export async function lockFiles({ db, engine }: Session, paths: string[]): Promise<void> {
  if (engine.singleWriter) return;
  for (const names of chunks(paths.map(fileKeyOf).sort())) {
    await db('fm_locks')
      .insert(names.map((name) => ({ name })))
      .onConflict('name')
      .merge();
  }
}

/** What a file's rows are filed under. A path can be longer than any engine indexes; 128 bits of its hash are not. */
export function fileKeyOf(path: string): string {
  return createHash('sha256').update(path).digest('hex').slice(0, 32);
}
