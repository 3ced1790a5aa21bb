import { METHOD_VERSION } from '../../distance';
import { formatDay, touches } from '../../time';
import { closedRowOf, closedRows } from '../aggregating';
import { keptFrom, readSetting, readZone, type Pruning } from '../settings';
import { fromSqlTime, ofHours, toSqlTime } from '../sql-time';
import type { Row } from '../tables';
import { schemaHas, type Session } from '../warehouse';
import type { Scope } from './scope';
import { toSecond } from './warning';

/** What came for closed periods, or for a time whose positions are deleted. */
export interface PassedOver {
  files: Array<{ path: string; sha256: string; records: number }>;
  /** Each names a period, and what became of it. */
  periods: string[];
  /** The day before which positions are deleted. */
  before: string;
}

type Period = Row<'period_distances', 'organization_id' | 'period_id' | 'start'> & { closed_start?: string };

/** With `runId`, the files are those of that run, also where it only read them again. */
export async function readPassedOver(session: Session, scope: Scope, runId?: string): Promise<PassedOver> {
  const { db } = session;
  const pruning = await readSetting(session, 'pruning');
  if (!pruning) return { files: [], periods: [], before: '' };
  const records = runId === undefined && schemaHas(session, 'filesToSettle') ? 'late_records' : 'pruned_records';
  const query = db('fm_files').where(records, '>', 0).orderBy(['partition_hour', 'path']);
  if (runId === undefined) query.where(ofHours(scope.hours));
  else query.where('run_id', runId);
  return {
    files: await query.select<PassedOver['files']>('path', 'sha256', { records }),
    periods: await readPeriodsPassedOver(session, pruning, scope, runId !== undefined),
    before: formatDay(pruning.beforeMs),
  };
}

async function readPeriodsPassedOver(
  session: Session,
  pruning: Pruning,
  scope: Scope,
  ofRun: boolean,
): Promise<string[]> {
  const { db } = session;
  const zone = await readZone(session);
  const keptFromMs = keptFrom(pruning);
  const same = 'o.organization_id = closed.organization_id and o.id = closed.period_id and o.deleted_at is null';
  const created = await db({ o: 'operating_periods' })
    .whereNull('o.deleted_at')
    .where('o.start', '<', toSqlTime(pruning.beforeMs))
    .whereNotExists(closedRowOf(db, 'o.organization_id', 'o.id'))
    .select<Period[]>('organization_id', 'start', { period_id: 'id' });
  const moved = await closedRows(db)
    .joinRaw(`join operating_periods o on ${same}`)
    .whereRaw('(o.start <> closed.start or o.finish <> closed.finish)')
    .select<Array<Period & { finish: string }>>('o.organization_id', 'period_id', 'o.start', 'o.finish', {
      closed_start: 'closed.start',
    });
  const gone = await closedRows(db)
    .whereNotExists(db({ o: 'operating_periods' }).whereRaw(same))
    .select<Period[]>('organization_id', 'period_id', 'start');
  const outdated = ofRun
    ? await closedRows(db)
        .whereNot('method_version', METHOD_VERSION)
        .select<Period[]>('organization_id', 'period_id', 'start')
    : [];

  const isWithin = (time: string | undefined): boolean =>
    time !== undefined && touches(scope.times, { startMs: fromSqlTime(time), finishMs: fromSqlTime(time) });
  const linesOf = <T extends Period>(rows: T[], why: (row: T) => string): string[] =>
    rows
      .filter(({ organization_id: id }) => id === (scope.organizationId ?? id))
      .filter((row) => isWithin(row.start) || isWithin(row.closed_start))
      .map((row) => `period ${row.period_id} of ${row.organization_id}: ${why(row)}`)
      .sort();
  return [
    ...linesOf(
      moved,
      ({ start, finish }) =>
        `closed, and since created again for ${toSecond(start, zone)} to ${toSecond(finish, zone)} ${zone}, which is not measured`,
    ),
    ...linesOf(
      created.filter((row) => fromSqlTime(row.start) < keptFromMs(row.organization_id)),
      () => 'created or moved since',
    ),
    ...linesOf(gone, () => 'deleted since, and still counted'),
    ...linesOf(outdated, () => 'measured by an older method'),
  ];
}
