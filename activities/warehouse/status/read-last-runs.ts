import { hourOrNull, type Hour } from '../../time';
import type { Outcome } from '../runs';
import { fromSqlTime } from '../sql-time';
import type { Session } from '../warehouse';

export interface RunStatus {
  workflowId: string;
  outcome: Outcome;
  error: string | null;
  /** Null for a run from the oldest partition that found no dated one. */
  from: Hour | null;
  to: Hour | null;
  /** The scheduled time, for a night. */
  night: Date | null;
  startedAt: Date;
  /** This and the counts are null while a run is unfinished. */
  finishedAt: Date | null;
  filesLoaded: number | null;
  filesUnchanged: number | null;
  filesFailed: number | null;
  eventsRead: number | null;
  eventsRejected: number | null;
}

/** The runs that started last, or the good runs that finished last. The latest comes first. */
export async function readLastRuns({ db }: Session, which: 'any' | 'good', count: number): Promise<RunStatus[]> {
  const rows = await db('fm_runs')
    .where(which === 'good' ? { outcome: 'done' } : {})
    .orderBy(which === 'good' ? 'finished_at' : 'started_at', 'desc')
    .limit(count);
  const dateOf = (time: string | null): Date | null => (time === null ? null : new Date(fromSqlTime(time)));
  return rows.map((row) => ({
    night: dateOf(row.night),
    workflowId: row.workflow_id,
    outcome: row.outcome as Outcome,
    error: row.error,
    from: hourOrNull(row.first_hour),
    to: row.last_hour,
    startedAt: dateOf(row.started_at)!,
    finishedAt: dateOf(row.finished_at),
    filesLoaded: row.files_loaded,
    filesUnchanged: row.files_unchanged,
    filesFailed: row.files_failed,
    eventsRead: row.events_read,
    eventsRejected: row.events_rejected,
  }));
}
