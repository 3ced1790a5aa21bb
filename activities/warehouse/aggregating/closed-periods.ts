// A period is closed if, and only if, its row in `period_distances` has a `pruned_at`. Its figures never change again.
import type { Knex } from 'knex';
import { mergeSpans } from '../../time';
import { chunks } from '../chunks';
import { byOrganization } from '../rows';
import { earliestKeptMs, keptFrom, readSetting, writeSetting, type Pruning } from '../settings';
import { fromSqlTime, spanOf, toSqlTime } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { renameClosedPeriods } from './refile-periods';

type PeriodStart = Row<'period_distances', 'organization_id' | 'period_id' | 'start'>;

/** The rows of the closed periods, as `closed`. */
export function closedRows(db: Knex): Knex.QueryBuilder {
  return db({ closed: 'period_distances' }).whereNotNull('closed.pruned_at');
}

/** A condition for `whereExists`: that the period which these two columns name is closed. */
export function closedRowOf(db: Knex, organizationColumn: string, periodColumn: string): Knex.QueryBuilder {
  return closedRows(db).whereRaw('closed.organization_id = ?? and closed.period_id = ??', [
    organizationColumn,
    periodColumn,
  ]);
}

export async function closedAmong({ db }: Session, organizationId: string, periodIds: string[]): Promise<Set<string>> {
  const closed = new Set<string>();
  for (const ids of chunks(periodIds)) {
    const rows = closedRows(db).where('organization_id', organizationId).whereIn('period_id', ids);
    for (const id of await rows.pluck<string[]>('period_id')) closed.add(id);
  }
  return closed;
}

/** The open periods that start before the positions which this pruning keeps. */
export async function periodsToClose({ db }: Session, pruning: Pruning): Promise<PeriodStart[]> {
  const rows = await db({ p: 'period_distances' })
    .join({ o: 'operating_periods' }, { 'o.organization_id': 'p.organization_id', 'o.id': 'p.period_id' })
    .where({ 'p.pruned_at': null, 'o.deleted_at': null })
    .where('o.start', '<', toSqlTime(pruning.beforeMs))
    .select<PeriodStart[]>('p.organization_id', 'p.period_id', 'o.start');
  return beforePositions(rows, pruning);
}

/**
 * Closes them, and stores the pruning. Whoever stores a period or a file holds that setting, so this waits for those that
 * are committing, and all later ones see it. The caller has the lock `fold`.
 */
export async function closePeriods(session: Session, pruning: Pruning): Promise<number> {
  const { db } = session;
  await writeSetting(session, 'pruning', pruning);
  const periods = await periodsToClose(session, pruning);
  const now = toSqlTime(Date.now());
  for (const some of chunks(periods, 100)) {
    await db('period_distances')
      .where((any) =>
        some.forEach(({ organization_id, period_id }) => void any.orWhere({ organization_id, period_id })),
      )
      .update({ pruned_at: now });
  }

  const keptFromMs = keptFrom(pruning);
  const reaching = await closedRows(db)
    .where('finish', '>', toSqlTime(earliestKeptMs(pruning)))
    .orderBy('organization_id')
    .select<Row<'period_distances', 'organization_id' | 'start' | 'finish'>[]>('organization_id', 'start', 'finish');
  const closedSpans = [...byOrganization(reaching, spanOf)].flatMap(([id, spans]) =>
    mergeSpans(spans, 0)
      .filter(({ finishMs }) => finishMs > keptFromMs(id))
      .map(({ startMs, finishMs }): [string, number, number] => [id, startMs, finishMs]),
  );
  await writeSetting(session, 'pruning', { ...pruning, ...(closedSpans.length > 0 && { closedSpans }) });
  return periods.length;
}

/**
 * No period is measured from what is left of its positions. One that has been moved to before them is closed as it
 * stands, and one that was created there gets no row. Neither stays stale, and nor does a closed one.
 */
export async function unmarkClosedPeriods(session: Session): Promise<void> {
  const { db } = session;
  const pruning = await readSetting(session, 'pruning');
  if (!pruning) return;
  if ((await periodsToClose(session, pruning)).length > 0) await closePeriods(session, pruning);
  await renameClosedPeriods(session);
  const marks = db({ s: 'fm_stale_periods' });
  const closed = await marks
    .clone()
    .whereExists(closedRowOf(db, 's.organization_id', 's.period_id'))
    .pluck<number[]>('s.id');
  const others = await marks
    .join({ o: 'operating_periods' }, { 'o.organization_id': 's.organization_id', 'o.id': 's.period_id' })
    .whereNull('o.deleted_at')
    .select<Array<PeriodStart & { id: number }>>('s.id', 's.organization_id', 's.period_id', 'o.start');
  for (const ids of chunks(closed.concat(beforePositions(others, pruning).map(({ id }) => id))))
    await db('fm_stale_periods').whereIn('id', ids).delete();
}

function beforePositions<T extends PeriodStart>(rows: T[], pruning: Pruning): T[] {
  const keptFromMs = keptFrom(pruning);
  return rows.filter((row) => fromSqlTime(row.start) < keptFromMs(row.organization_id));
}
