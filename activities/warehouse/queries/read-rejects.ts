import type { Knex } from 'knex';
import { REJECT_LABELS, type RejectCode } from '../../reading';
import type { Span } from '../../time';
import { chunks } from '../chunks';
import { fromSqlTime, isUndatedFile, ofHours } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';

const ROWS_PER_PAGE = 2000;

/** A row of `rejected_events`, with its file's partition. */
type RejectedEvent = Row<'rejected_events'> & { partitionHour: Date | null };

type RejectingFile = Row<'fm_files', 'file_key' | 'path' | 'partition_hour' | 'events_rejected'>;

/** The rejects of these partitions by hour, path and place in the file, a page at a time. */
export async function* readRejects(session: Session, hours: Span): AsyncGenerator<RejectedEvent[]> {
  const files = await session
    .db('fm_files')
    .where('events_rejected', '>', 0)
    .where(ofHours(hours))
    .select<RejectingFile[]>('file_key', 'path', 'partition_hour', 'events_rejected');
  // Sorted here, because MySQL sorts long text by its beginning alone.
  files.sort((a, b) => (a.partition_hour + a.path < b.partition_hour + b.path ? -1 : 1));
  for (const chunk of chunks(files, 100)) {
    const fitOnePage = chunk.reduce((sum, file) => sum + file.events_rejected, 0) < ROWS_PER_PAGE;
    for (const group of fitOnePage ? [chunk] : chunks(chunk, 1)) yield* readPages(session, group);
  }
}

async function* readPages({ db }: Session, files: RejectingFile[]): AsyncGenerator<RejectedEvent[]> {
  const keys = files.map((file) => file.file_key);
  for (let after = 0; ;) {
    const rows = await db('fm_rejects')
      .whereIn('file_key', keys)
      .where('id', '>', after)
      .orderBy('id')
      .limit(ROWS_PER_PAGE);
    yield files.flatMap(({ file_key, path, partition_hour }) => {
      const partitionHour = isUndatedFile({ partition_hour }) ? null : new Date(fromSqlTime(partition_hour));
      return rows
        .filter((row) => row.file_key === file_key)
        .map(({ line, code, reason, content }) => ({ path, partitionHour, line, code, reason, content }));
    });
    if (rows.length < ROWS_PER_PAGE) return;
    after = rows.at(-1)!.id;
  }
}

export interface RejectGroup {
  code: string;
  label: string;
  count: number;
  example: Row<'rejected_events', 'path' | 'line' | 'reason'>;
}

/** The rejects by kind, the commonest first: all of them, or those in the files that one run loaded. */
export async function readRejectGroups({ db }: Session, runId?: string): Promise<RejectGroup[]> {
  const rejects = (): Knex.QueryBuilder =>
    db({ r: 'fm_rejects' })
      .join({ f: 'fm_files' }, 'f.file_key', 'r.file_key')
      .where(runId === undefined ? {} : { 'f.run_id': runId });
  const kinds = await rejects()
    .groupBy('r.code')
    .count({ count: '*' })
    .min({ first: 'r.id' })
    .select<Array<{ code: string; count: number; first: number }>>('r.code');
  const groups: RejectGroup[] = [];
  for (const { code, count, first } of kinds) {
    const example = await rejects()
      .where('r.id', first)
      .first<RejectGroup['example'] | undefined>('f.path', 'r.line', 'r.reason');
    if (example) groups.push({ code, label: REJECT_LABELS[code as RejectCode] ?? code, count, example });
  }
  return groups.sort((a, b) => b.count - a.count || a.code.localeCompare(b.code));
}
