import { hourOf, hourOrNull, type Hour, type Span } from '../../time';
import { countRows } from '../rows';
import { fromSqlTime, ofHours } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';
import { counted, MAX_EXAMPLES, type Warning } from './warning';

const MAX_LISTED_FILES = 100;

export interface FailedFiles {
  count: number;
  /** The first hundred. The view `failed_files` has them all. An undated file has no hour. */
  files: Array<{ path: string; hour: Hour | null; reason: string; failedAt: Date }>;
}

export async function readFailedFiles({ db }: Session, hours: Span): Promise<FailedFiles> {
  const failed = db('fm_failed_files').where(ofHours(hours));
  const count = await countRows(failed);
  const rows = await failed.orderBy(['partition_hour', 'path']).limit(MAX_LISTED_FILES);
  const files = rows.map(({ path, partition_hour, reason, failed_at }) => ({
    path,
    hour: hourOrNull(hourOf(fromSqlTime(partition_hour))),
    reason,
    failedAt: new Date(fromSqlTime(failed_at)),
  }));
  return { count, files };
}

export interface WithdrawnFiles {
  count: number;
  /** The hundred that were withdrawn last. */
  files: Array<{ path: string; withdrawnAt: Date }>;
}

export async function readWithdrawnFiles(session: Session, hours: Span): Promise<WithdrawnFiles> {
  if (!schemaHas(session, 'nights')) return { count: 0, files: [] };
  const withdrawn = session.db('fm_withdrawn_files').where(ofHours(hours));
  const count = await countRows(withdrawn);
  const rows = await withdrawn
    .orderByRaw('withdrawn_at desc, path')
    .limit(MAX_LISTED_FILES)
    .select('path', 'withdrawn_at');
  return {
    count,
    files: rows.map(({ path, withdrawn_at }) => ({ path, withdrawnAt: new Date(fromSqlTime(withdrawn_at)) })),
  };
}

export async function readEncodingWarnings(session: Session, hours: Span): Promise<Warning[]> {
  const { count, examples } = await readMarkedFiles(session, 'not_utf8', hours, ['path']);
  if (count === 0) return [];
  const message =
    `${counted(count, 'file has', 'files have')} ids that are not UTF-8, and were read as Windows-1252. ` +
    'If they look garbled, name the code page in files[].encoding of fleetmeter.json.';
  return [{ code: 'not_utf8', count, message, examples }];
}

export async function readOutdatedWarnings(session: Session, hours: Span): Promise<Warning[]> {
  const { count, examples } = await readMarkedFiles(session, 'outdated', hours, ['partition_hour', 'path']);
  if (count === 0) return [];
  const message =
    `${counted(count, 'file has', 'files have')} not been read again since the mapping changed, so distances rest on the ` +
    'old reading, and pruning stops there. The next run reads each that is in the lake. For one that is gone for good, ' +
    '"give-up" keeps the old reading, and "withdraw" removes it.';
  return [{ code: 'outdated_files', count, message, examples }];
}

/** How many files of these hours have a mark in the ledger, and the first of their paths. */
async function readMarkedFiles(
  session: Session,
  mark: 'not_utf8' | 'outdated',
  hours: Span,
  order: string[],
): Promise<Pick<Warning, 'count' | 'examples'>> {
  if (!schemaHas(session, mark === 'outdated' ? 'filesToSettle' : 'nights')) return { count: 0, examples: [] };
  const files = session.db('fm_files').where(mark, 1).where(ofHours(hours));
  const count = await countRows(files);
  return { count, examples: count === 0 ? [] : await files.orderBy(order).limit(MAX_EXAMPLES).pluck('path') };
}

/** A run names its own rejects. A statement must tell of all in its hours, whichever run met them. */
export async function readRejectWarnings({ db }: Session, hours: Span): Promise<Warning[]> {
  const files = db('fm_files').where('events_rejected', '>', 0).where(ofHours(hours));
  const { records } = await files.clone().sum({ records: 'events_rejected' }).first<{ records: number | null }>();
  if (!records) return [];
  const count = await countRows(files);
  const worst = await files
    .orderByRaw('events_rejected desc, path')
    .limit(MAX_EXAMPLES)
    .select('path', 'events_rejected');
  const message =
    `${counted(records, 'record was', 'records were')} rejected in ${counted(count, 'file', 'files')}, so distances may be ` +
    'too short. "export rejects" gives the reasons.';
  const examples = worst.map((file) => `${counted(file.events_rejected, 'record', 'records')} in ${file.path}`);
  return [{ code: 'rejected_records', count, message, examples }];
}
