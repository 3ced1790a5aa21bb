import { hourOf, type Hour, type Span } from '../../time';
import { fromSqlTime, sqlRange } from '../sql-time';
import type { Session } from '../warehouse';
import { counted, type Warning } from './warning';

const MAX_LISTED_FILES = 100;
const MAX_NAMED_FILES = 10;

export interface FailedFiles {
  count: number;
  /** The first hundred. The view `failed_files` has them all. */
  files: Array<{ path: string; hour: Hour; reason: string; failedAt: Date }>;
}

export async function readFailedFiles({ db }: Session, hours: Span): Promise<FailedFiles> {
  const failed = db('fm_failed_files').whereBetween('partition_hour', sqlRange(hours));
  const { count } = await failed.clone().count({ count: '*' }).first<{ count: number }>();
  const rows = await failed
    .orderBy(['partition_hour', 'path'])
    .limit(MAX_LISTED_FILES)
    .select<Array<Record<'path' | 'partition_hour' | 'reason' | 'failed_at', string>>>();
  const files = rows.map(({ path, partition_hour, reason, failed_at }) => ({
    path,
    hour: hourOf(fromSqlTime(partition_hour)),
    reason,
    failedAt: new Date(fromSqlTime(failed_at)),
  }));
  return { count, files };
}

export function failedFileWarnings({ count, files }: FailedFiles): Warning[] {
  if (count === 0) return [];
  const message =
    `${counted(count, 'file', 'files')} could not be read, so distances may be too short. ` +
    'The next run over the same hours tries again.';
  const examples = files.slice(0, MAX_NAMED_FILES).map(({ path, reason }) => `${path}: ${reason}`);
  return [{ code: 'failed_files', count, message, examples }];
}
