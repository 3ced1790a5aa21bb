import type { PathProblem } from '../../lake';
import { hourStartMs, MAX_TIME_MS, type Hour, type HourRange } from '../../time';
import { chunks, rowChunks } from '../chunks';
import { ofHours, toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';
import { fileKeyOf } from './ledger';

export async function recordFailedFiles(
  { db }: Session,
  run: { runId: string; hour: Hour },
  failures: PathProblem[],
): Promise<void> {
  const rows = failures.map(({ path, reason }) => ({
    file_key: fileKeyOf(path),
    path,
    partition_hour: toSqlTime(hourStartMs(run.hour)),
    reason,
    run_id: run.runId,
    failed_at: toSqlTime(Date.now()),
  }));
  for (const chunk of rowChunks(rows)) await db('fm_failed_files').insert(chunk).onConflict('file_key').merge();
}

/**
 * After a run has been through all of its range, an earlier failure that it did not meet again is mended or gone.
 * A run of one file has not looked for its siblings.
 */
export async function forgetEarlierFailures(
  { db }: Session,
  runId: string,
  ranges: HourRange[],
  onlyFile?: string,
): Promise<void> {
  await db('fm_failed_files')
    .where(onlyFile === undefined ? {} : { file_key: fileKeyOf(onlyFile) })
    .whereNot('run_id', runId)
    .where('failed_at', '<=', db('fm_runs').where('run_id', runId).select('started_at'))
    .where((any) => {
      for (const { from, to } of ranges) {
        const span = { startMs: hourStartMs(from), finishMs: to === null ? MAX_TIME_MS : hourStartMs(to) };
        any.orWhere(ofHours(span));
      }
    })
    .delete();
}

export async function forgetFailures({ db }: Session, paths: string[]): Promise<void> {
  for (const chunk of chunks(paths)) await db('fm_failed_files').whereIn('file_key', chunk.map(fileKeyOf)).delete();
}
