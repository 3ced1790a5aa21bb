import { METHOD_VERSION } from '../../distance';
import { touches } from '../../time';
import { keptFrom, readSetting } from '../settings';
import { fromSqlTime, toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';
import type { Scope } from './scope';
import { counted, MAX_EXAMPLES, type Warning } from './warning';

type Row = Record<'organization_id' | 'period_id' | 'start', string>;

/** What came for a time whose positions are deleted: periods that cannot be measured and, with `runId`, that run's records. */
export async function readPruningWarnings(session: Session, scope: Scope, runId?: string): Promise<Warning[]> {
  const { db } = session;
  const pruning = await readSetting(session, 'pruning');
  if (!pruning) return [];
  const keptFromMs = keptFrom(pruning);
  const before = toSqlTime(pruning.beforeMs);
  const same = 'p.organization_id = o.organization_id and p.period_id = o.id and o.deleted_at is null';
  const unmeasured = await db({ o: 'operating_periods' })
    .whereNull('o.deleted_at')
    .where('o.start', '<', before)
    .whereNotExists(db({ p: 'period_distances' }).whereRaw(`${same} and p.start = o.start and p.finish = o.finish`))
    .select<Row[]>('organization_id', 'start', { period_id: 'id' });
  const gone = await db({ p: 'period_distances' })
    .whereNotNull('pruned_at')
    .whereNotExists(db({ o: 'operating_periods' }).whereRaw(same))
    .select<Row[]>('organization_id', 'period_id', 'start');
  const outdated =
    runId === undefined
      ? []
      : await db('period_distances')
          .whereNotNull('pruned_at')
          .whereNot('method_version', METHOD_VERSION)
          .select<Row[]>('organization_id', 'period_id', 'start');
  const linesOf = (rows: Row[], why: string): string[] =>
    rows
      .filter(({ organization_id: id, start }) => {
        const startMs = fromSqlTime(start);
        return (
          id === (scope.organizationId ?? id) &&
          startMs < keptFromMs(id) &&
          touches(scope.times, { startMs, finishMs: startMs })
        );
      })
      .map((row) => `period ${row.period_id} of ${row.organization_id}: ${why}`);
  const periods = [
    ...linesOf(unmeasured, 'created or moved since'),
    ...linesOf(gone, 'deleted since, and still counted'),
    ...linesOf(outdated, 'measured by an older method'),
  ];

  const files =
    runId === undefined
      ? []
      : await db('fm_files')
          .where('run_id', runId)
          .where('pruned_records', '>', 0)
          .orderBy('path')
          .select<Array<{ path: string; pruned_records: number }>>('path', 'pruned_records');
  const records = files.reduce((sum, file) => sum + file.pruned_records, 0);
  if (records + periods.length === 0) return [];
  const what = [
    records && counted(records, 'record', 'records'),
    periods.length && counted(periods.length, 'period', 'periods'),
  ];
  const message =
    `Passed over: ${what.filter(Boolean).join(' and ')} from before ${before.slice(0, 10)}. ` +
    'The positions of that time are pruned, so its periods are closed, and their distances stay as they were.';
  const inFiles = files
    .slice(0, MAX_EXAMPLES)
    .map(({ path, pruned_records }) => `${counted(pruned_records, 'record', 'records')} in ${path}`);
  return [
    {
      code: 'pruned_passed_over',
      count: records + periods.length,
      message,
      examples: [...inFiles, ...periods.slice(0, MAX_EXAMPLES)],
    },
  ];
}
