import type { Knex } from 'knex';
import type { Lake } from '../lake';
import { UNDATED, type HourRange, type Span } from '../time';
import { readSetting } from './settings';
import { fromSqlTime, fromSqlTimeOrNull, toSqlTime, toSqlTimeOrNull, UNDATED_SQL_TIME } from './sql-time';
import type { Row } from './tables';
import { schemaHas, type Session } from './warehouse';

export interface Counts {
  files: { loaded: number; unchanged: number; failed: number };
  /** Of the files loaded. `read` includes `rejected`. */
  events: { read: number; rejected: number };
}

/** A run that was killed stays `unfinished`. */
export type Outcome = 'unfinished' | 'done' | 'failed' | 'cancelled';

export interface RunStart {
  runId: string;
  workflowId: string;
  range: HourRange;
  /** Hours outside its range that it visits too. */
  others: HourRange[];
  /** The scheduled time, for a run of the nightly schedule. */
  nightMs: number | null;
  /** Set where it reads the undated files too, as it does where its source is one file. */
  undated?: { onlyFile?: string };
}

export function undatedOf({ options, onlyFile }: Lake): RunStart['undated'] {
  return options.partitions === 'none' ? { onlyFile: onlyFile?.name } : undefined;
}

/** Among a run's other hours, a range of UNDATED alone stands for its `undated`. */
type StoredRange = HourRange & RunStart['undated'];

export interface RunEnd extends Counts {
  runId: string;
  outcome: Exclude<Outcome, 'unfinished'>;
  error: string | null;
  /** How many files its own range held. */
  filesFound?: number;
}

export interface RunRecord extends RunStart {
  startedMs: number;
  outcome: Outcome;
  error: string | null;
  /** Whether it visited all its hours. Null while it is unfinished, and for a run of format 1. */
  whole: boolean | null;
  filesFound: number;
  /** Hours that a person has since given up. */
  givenUp?: Span[];
}

export async function recordRunStart({ db }: Session, run: RunStart): Promise<void> {
  await db('fm_runs')
    .insert({ ...startColumns(run, Date.now()), outcome: 'unfinished' })
    .onConflict('run_id')
    .merge(['outcome', 'other_hours']);
}

export async function recordRunEnd({ db }: Session, run: RunEnd, whole: boolean): Promise<void> {
  const { runId, outcome, error, files, events } = run;
  await db('fm_runs')
    .where('run_id', runId)
    .update({
      finished_at: toSqlTime(Date.now()),
      outcome,
      error,
      whole: Number(whole),
      files_found: run.filesFound ?? null,
      files_loaded: files.loaded,
      files_unchanged: files.unchanged,
      files_failed: files.failed,
      events_read: events.read,
      events_rejected: events.rejected,
    });
}

/** A failed night, as its workflow knows it. */
export interface NightFailure extends Omit<RunStart, 'others'> {
  startedMs: number;
  endedMs: number;
  error: string;
}

/** Enters a failure wherever the night had got to: before its run was recorded, within it, or after its end. */
export async function recordNightFailure({ db }: Session, night: NightFailure): Promise<void> {
  await db('fm_runs')
    .insert({
      ...startColumns({ ...night, others: [] }, night.startedMs),
      finished_at: toSqlTime(night.endedMs),
      outcome: 'failed',
      error: night.error,
    })
    .onConflict('run_id')
    .merge(['finished_at', 'outcome', 'error']);
}

function startColumns(run: RunStart, startedMs: number): Partial<Row<'fm_runs'>> {
  const undated: StoredRange[] = run.undated ? [{ from: UNDATED, to: UNDATED, ...run.undated }] : [];
  return {
    run_id: run.runId,
    workflow_id: run.workflowId,
    first_hour: run.range.from,
    last_hour: run.range.to,
    other_hours: JSON.stringify([...run.others, ...undated]),
    night: toSqlTimeOrNull(run.nightMs),
    started_at: toSqlTime(startedMs),
  };
}

export async function hasRun({ db }: Session, runId: string): Promise<boolean> {
  return (await db('fm_runs').where('run_id', runId).pluck('run_id')).length > 0;
}

/** All runs, in the order of their starts. */
export async function readRuns(session: Session): Promise<RunRecord[]> {
  const givenUp = (await readSetting(session, 'givenUp')) ?? [];
  const rows = await session.db('fm_runs').orderBy(['started_at', 'run_id']);
  return rows.map((row) => ({
    runId: row.run_id,
    workflowId: row.workflow_id,
    range: { from: row.first_hour, to: row.last_hour },
    ...parseOtherHours(row.other_hours ?? '[]'),
    nightMs: fromSqlTimeOrNull(row.night),
    startedMs: fromSqlTime(row.started_at),
    outcome: row.outcome as Outcome,
    error: row.error,
    whole: typeof row.whole === 'number' ? row.whole === 1 : null,
    filesFound: row.files_found ?? (row.files_loaded ?? 0) + (row.files_unchanged ?? 0),
    givenUp: givenUp.filter(({ atMs }) => atMs >= fromSqlTime(row.started_at)),
  }));
}

function parseOtherHours(text: string): Pick<RunStart, 'others' | 'undated'> {
  const ranges = JSON.parse(text) as StoredRange[];
  const undated = ranges.find(({ to }) => to === UNDATED);
  return {
    others: ranges.filter((range) => range !== undated),
    ...(undated && { undated: { onlyFile: undated.onlyFile } }),
  };
}

export async function lastGoodRunMs({ db }: Session): Promise<number | null> {
  const row = await db('fm_runs').where('outcome', 'done').max({ at: 'finished_at' }).first<{ at: string | null }>();
  return fromSqlTimeOrNull(row.at);
}

export async function newestLoadedHourMs({ db }: Session, beforeMs: number): Promise<number | null> {
  const row = await db('fm_files')
    .where('partition_hour', '<=', toSqlTime(beforeMs))
    .whereNot('partition_hour', UNDATED_SQL_TIME)
    .max({ at: 'partition_hour' })
    .first<{ at: string | null }>();
  return fromSqlTimeOrNull(row.at);
}

export async function oldestLoadedHourMs({ db }: Session): Promise<number | null> {
  return fromSqlTimeOrNull((await db('fm_files').min({ at: 'partition_hour' }).first<{ at: string | null }>()).at);
}

/** The files that failed a night by their rejects, and are still mostly rejects. */
export function refusedFiles(db: Knex): Knex.QueryBuilder {
  return db('fm_files').where('refused', 1).whereRaw('events_rejected * 2 > events_read');
}

/** The starts of the hours that hold a file which could not be read, or was refused. */
export async function readFailedHoursMs(session: Session): Promise<number[]> {
  const refused = schemaHas(session, 'filesToSettle') ? await hoursOf(refusedFiles(session.db)) : [];
  return (await hoursOf(session.db('fm_failed_files'))).concat(refused);
}

/** The starts of the hours that hold a file which an earlier mapping read. */
export function readOutdatedHoursMs({ db }: Session): Promise<number[]> {
  return hoursOf(db('fm_files').where('outdated', 1));
}

async function hoursOf(files: Knex.QueryBuilder): Promise<number[]> {
  return (await files.distinct().pluck<string[]>('partition_hour')).map(fromSqlTime);
}
