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
  startedAt: Date;
  /** This and the counts are null while a run is unfinished. */
  finishedAt: Date | null;
  filesLoaded: number | null;
  filesUnchanged: number | null;
  filesFailed: number | null;
  eventsRead: number | null;
  eventsRejected: number | null;
}

type Row = Omit<RunStatus, 'startedAt' | 'finishedAt'> & { startedAt: string; finishedAt: string | null };

/** The run that started last, or the good run that finished last. */
export async function readLastRun({ db }: Session, which: 'any' | 'good'): Promise<RunStatus | null> {
  const row = await db('fm_runs')
    .where(which === 'good' ? { outcome: 'done' } : {})
    .orderBy(which === 'good' ? 'finished_at' : 'started_at', 'desc')
    .first<Row | undefined>({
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
  if (!row) return null;
  return {
    ...row,
    startedAt: new Date(fromSqlTime(row.startedAt)),
    finishedAt: row.finishedAt === null ? null : new Date(fromSqlTime(row.finishedAt)),
  };
}
