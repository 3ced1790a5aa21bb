import type { Hour } from '../../time';
import type { Outcome } from '../runs';
import { fromSqlTime } from '../sql-time';
import type { Session } from '../warehouse';

export interface RunStatus {
  workflowId: string;
  outcome: Outcome;
  error: string | null;
  from: Hour;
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

type Row = Omit<RunStatus, 'startedAt' | 'finishedAt' | 'night'> & {
  startedAt: string;
  finishedAt: string | null;
  night: string | null;
};

/** The runs that started last, or the good runs that finished last. The latest comes first. */
export async function readLastRuns({ db }: Session, which: 'any' | 'good', count: number): Promise<RunStatus[]> {
  const rows = await db('fm_runs')
    .where(which === 'good' ? { outcome: 'done' } : {})
    .orderBy(which === 'good' ? 'finished_at' : 'started_at', 'desc')
    .limit(count)
    .select<Row[]>({
      night: 'night',
      workflowId: 'workflow_id',
      outcome: 'outcome',
      error: 'error',
      from: 'first_hour',
      to: 'last_hour',
      startedAt: 'started_at',
      finishedAt: 'finished_at',
      filesLoaded: 'files_loaded',
      filesUnchanged: 'files_unchanged',
      filesFailed: 'files_failed',
      eventsRead: 'events_read',
      eventsRejected: 'events_rejected',
    });
  const dateOf = (time: string | null): Date | null => (time === null ? null : new Date(fromSqlTime(time)));
  return rows.map((row) => ({
    ...row,
    night: dateOf(row.night),
    startedAt: dateOf(row.startedAt)!,
    finishedAt: dateOf(row.finishedAt),
  }));
}
