import type { HourRange } from '../time';
import type { Counts } from './counts';
import { fromSqlTime, fromSqlTimeOrNull, toSqlTime, toSqlTimeOrNull } from './sql-time';
import type { Session } from './warehouse';

/** A run that was killed stays `unfinished`. */
export type Outcome = 'unfinished' | 'done' | 'failed' | 'cancelled';

export interface RunStart {
  runId: string;
  workflowId: string;
  range: HourRange;
  /** The scheduled time, for a run of the nightly schedule. */
  nightMs: number | null;
}

export interface RunEnd extends Counts {
  runId: string;
  outcome: Exclude<Outcome, 'unfinished'>;
  error: string | null;
}

export async function recordRunStart({ db }: Session, run: RunStart): Promise<void> {
  await db('fm_runs')
    .insert({
      run_id: run.runId,
      workflow_id: run.workflowId,
      first_hour: run.range.from,
      last_hour: run.range.to,
      night: toSqlTimeOrNull(run.nightMs),
      started_at: toSqlTime(Date.now()),
      outcome: 'unfinished',
    })
    .onConflict('run_id')
    .merge(['outcome']);
}

export async function recordRunEnd({ db }: Session, { runId, outcome, error, files, events }: RunEnd): Promise<void> {
  await db('fm_runs')
    .where('run_id', runId)
    .update({
      finished_at: toSqlTime(Date.now()),
      outcome,
      error,
      files_loaded: files.loaded,
      files_unchanged: files.unchanged,
      files_failed: files.failed,
      events_read: events.read,
      events_rejected: events.rejected,
    });
}

export async function lastGoodRunMs({ db }: Session): Promise<number | null> {
  const row = await db('fm_runs').where('outcome', 'done').max({ at: 'finished_at' }).first<{ at: string | null }>();
  return fromSqlTimeOrNull(row.at);
}

/** How far the last good night before this one had loaded. A night run ahead of its time saw only what existed then. */
export async function lastGoodNightMs({ db }: Session, beforeMs: number): Promise<number | null> {
  const row = await db('fm_runs')
    .where('outcome', 'done')
    .where('night', '<', toSqlTime(beforeMs))
    .orderBy([
      { column: 'night', order: 'desc' },
      { column: 'started_at', order: 'desc' },
    ])
    .first<{ night: string; started_at: string } | undefined>('night', 'started_at');
  return row ? Math.min(fromSqlTime(row.night), fromSqlTime(row.started_at)) : null;
}

export async function newestLoadedHourMs({ db }: Session, beforeMs: number): Promise<number | null> {
  const row = await db('fm_files')
    .where('partition_hour', '<=', toSqlTime(beforeMs))
    .max({ at: 'partition_hour' })
    .first<{ at: string | null }>();
  return fromSqlTimeOrNull(row.at);
}
