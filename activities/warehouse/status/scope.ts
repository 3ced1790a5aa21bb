import type { Knex } from 'knex';
import { coarsenSpans, HOUR_MS, MAX_TIME_MS, mergeSpans, MIN_TIME_MS, type HourRange, type Span } from '../../time';
import { chunks } from '../chunks';
import { datesOf, filterPeriods, type PeriodFilter } from '../queries';
import { readZone } from '../settings';
import { fromSqlTimeOrNull, ofHours, spanOf, sqlRange } from '../sql-time';
import type { Session } from '../warehouse';
import type { BatchSpans } from '../writing';

const BATCHES_PER_PAGE = 200;
const MOST_SPANS = 50;

/** What a filter of periods means for things that are not periods. */
export interface Scope {
  organizationId?: string;
  /** The partitions: those of the dates, or those during the one period. */
  hours: Span;
  /** The fixes and breaks, in rising order: as `hours`, and on to the finish of the last period chosen. */
  times: Span[];
}

export async function readScope(session: Session, filter: PeriodFilter): Promise<Scope> {
  const { db } = session;
  const { organizationId } = filter;
  const query = db({ p: 'period_distances' }).min({ start: 'start' }).max({ finish: 'finish' });
  filterPeriods(query, filter);
  const row = await query.first<{ start: string | null; finish: string | null }>();
  // With no period chosen, this span ends before it starts, and holds nothing.
  const startMs = fromSqlTimeOrNull(row.start) ?? MAX_TIME_MS;
  const finishMs = fromSqlTimeOrNull(row.finish) ?? MIN_TIME_MS;
  if (filter.periodId !== undefined) {
    const hours = { startMs: Math.floor(startMs / HOUR_MS) * HOUR_MS, finishMs };
    return { organizationId, hours, times: [{ startMs, finishMs }] };
  }
  const dates = datesOf(filter, await readZone(session));
  return { organizationId, hours: dates, times: [{ ...dates, finishMs: Math.max(dates.finishMs, finishMs) }] };
}

/** What a run touched: its hours, and the times in the files that it loaded or found unchanged, which the hours do not bound. */
export async function readScopeOfRun({ db }: Session, runId: string, range: HourRange): Promise<Scope> {
  const hours = datesOf({ from: range.from, to: range.to ?? undefined });
  const ofRun = (table: string): Knex.QueryBuilder =>
    db({ f: 'fm_files' })
      .join({ t: table }, 't.file_key', 'f.file_key')
      .where((either) => void either.where('f.run_id', runId).orWhere(ofHours(hours)));
  let times = [hours];
  const add = (spans: Span[]): void => {
    const beyond = spans.filter(({ startMs, finishMs }) => startMs < hours.startMs || finishMs > hours.finishMs);
    times = coarsenSpans(mergeSpans(times.concat(beyond), 0), MOST_SPANS, HOUR_MS);
  };

  const outside =
    (start: string, finish: string) =>
    (either: Knex.QueryBuilder): void =>
      void either.whereNotBetween(start, sqlRange(hours)).orWhereNotBetween(finish, sqlRange(hours));
  const batchKeys = await ofRun('fm_batches').where(outside('t.start', 't.finish')).pluck<number[]>('t.id');
  for (const page of chunks(batchKeys, BATCHES_PER_PAGE)) {
    const texts = await db('fm_batches').whereIn('id', page).pluck('spans');
    const spans = texts.flatMap((text) => (JSON.parse(text) as BatchSpans).flatMap(([, own]) => own));
    add(spans.map(([, startMs, finishMs]) => ({ startMs, finishMs })));
  }
  for (const [table, start, finish] of [
    ['fm_period_events', 't.start', 't.finish'],
    ['fm_vehicle_events', 't.event_time', 't.event_time'],
  ] as const) {
    const rows = await ofRun(table)
      .where(outside(start, finish))
      .distinct<Array<{ start: string; finish: string }>>({ start, finish });
    add(rows.map(spanOf));
  }
  return { hours, times };
}
