import type { Knex } from 'knex';
import type { Span } from '../../distance/track';
import { chunks } from '../chunks';
import { insertRows } from '../insert-rows';
import { fromSqlTime } from '../sql-time';
import type { Session } from '../warehouse';

export interface BreakRef {
  vehicleKey: number;
  breakId: string;
}

export interface BreakRow {
  vehicle_key: number;
  break_id: string;
  start: string | null;
  finish: string | null;
}

/** Derives these breaks again from all their stored events. Returns the times whose periods that changes. */
export async function foldBreaks({ db }: Session, breaks: BreakRef[]): Promise<Span[]> {
  const touched: Span[] = [];
  for (const chunk of chunks(breaks, 100)) {
    const chosen = (any: Knex.QueryBuilder): void => {
      for (const { vehicleKey, breakId } of chunk) any.orWhere({ vehicle_key: vehicleKey, break_id: breakId });
    };
    const before = await db('fm_breaks').where(chosen).select<BreakRow[]>('vehicle_key', 'break_id', 'start', 'finish');
    const after = await db('fm_vehicle_events')
      .where(chosen)
      .groupBy('vehicle_key', 'break_id')
      .select<BreakRow[]>(
        'vehicle_key',
        'break_id',
        db.raw("min(case when kind = 'break_begin' then event_time end) as start"),
        db.raw("max(case when kind = 'break_end' then event_time end) as finish"),
      );
    touched.push(...[...without(before, after), ...without(after, before)].flatMap(reach));
    if (before.length > 0) await db('fm_breaks').where(chosen).delete();
    await insertRows(db, 'fm_breaks', after);
  }
  return touched;
}

function without(rows: BreakRow[], others: BreakRow[]): BreakRow[] {
  const known = new Set(others.map((row) => JSON.stringify(row)));
  return rows.filter((row) => !known.has(JSON.stringify(row)));
}

/** A break with no end reaches only the periods that hold its begin. */
function reach({ start, finish }: BreakRow): Span[] {
  if (start === null) return [];
  const span = { startMs: fromSqlTime(start), finishMs: fromSqlTime(finish ?? start) };
  return span.finishMs < span.startMs ? [] : [span];
}
