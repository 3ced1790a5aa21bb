import { mergeSpans, type Span } from '../../time';
import { chunks, insertRows } from '../chunks';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import { countRows } from '../rows';
import { toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';

export interface StalePeriod extends PeriodRef {
  /** Where the next page starts. */
  cursor: number;
}

/** The marks on a period when its measuring began. Whatever is committed after that leaves a mark that stays. */
export interface MarksSeen {
  last: number;
  count: number;
}

/** Marks are only ever added, so that a measurement can clear exactly those that it saw. */
export async function markPeriods({ db }: Session, organizationId: string, periodIds: Iterable<string>): Promise<void> {
  const rows = [...new Set(periodIds)].map((period_id) => ({ organization_id: organizationId, period_id }));
  await insertRows(db, 'fm_stale_periods', rows);
}

export async function periodsTouching({ db }: Session, organizationId: string, spans: Span[]): Promise<string[]> {
  const ids: string[][] = [];
  for (const chunk of chunks(mergeSpans(spans, 0), 50)) {
    const query = db('operating_periods')
      .where({ organization_id: organizationId, deleted_at: null })
      .where('finish', '>=', toSqlTime(chunk[0]!.startMs))
      .where((any) => {
        for (const { startMs, finishMs } of chunk) {
          any.orWhere(
            (one) => void one.where('finish', '>=', toSqlTime(startMs)).where('start', '<=', toSqlTime(finishMs)),
          );
        }
      });
    ids.push(await query.pluck('id'));
  }
  return ids.flat();
}

export async function markOtherMethodVersions({ db }: Session, methodVersion: number): Promise<void> {
  const rows = await db('period_distances')
    .whereNot('method_version', methodVersion)
    .whereNull('pruned_at')
    .select('organization_id', 'period_id');
  await insertRows(db, 'fm_stale_periods', rows);
}

export function readStalePeriods({ db }: Session, page: { after: number; limit: number }): Promise<StalePeriod[]> {
  return db('fm_stale_periods')
    .groupBy('organization_id', 'period_id')
    .havingRaw('min(id) > ?', [page.after])
    .orderByRaw('min(id)')
    .limit(page.limit)
    .min({ cursor: 'id' })
    .select<StalePeriod[]>({ organizationId: 'organization_id', periodId: 'period_id' });
}

export function countStalePeriods({ db }: Session): Promise<number> {
  const periods = db('fm_stale_periods').distinct('organization_id', 'period_id').as('periods');
  return countRows(db.from(periods));
}

/** Marks are made under one lock, so their ids rise in the order of their commits. */
export async function readMarks(
  { db }: Session,
  period: PeriodRef,
  upTo = Number.MAX_SAFE_INTEGER,
): Promise<MarksSeen> {
  const ids = await db('fm_stale_periods').where(periodKeyOf(period)).where('id', '<=', upTo).orderBy('id').pluck('id');
  return { last: ids.at(-1) ?? 0, count: ids.length };
}

/** Removes the marks that a measuring saw, and the pieces that were measured under them. */
export async function clearMarks({ db }: Session, period: PeriodRef, { last }: MarksSeen): Promise<void> {
  await db('fm_stale_periods').where(periodKeyOf(period)).where('id', '<=', last).delete();
  await db('fm_period_pieces').where(periodKeyOf(period)).where('last_mark', '<=', last).delete();
}
