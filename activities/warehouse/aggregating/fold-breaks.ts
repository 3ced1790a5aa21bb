import type { Knex } from 'knex';
import { chunks, insertRows } from '../chunks';
import { fromSqlTime } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import type { ChangedSpan } from './stale-periods';

export type BreakKey = Row<'fm_breaks', 'vehicle_key' | 'break_id'>;
export type BreakRow = Row<'fm_breaks'>;
type BreakEventRow = BreakKey & Row<'fm_vehicle_events', 'kind' | 'event_time'>;

/** After so long a pause, an event with the same id belongs to another break. */
const SAME_BREAK_WITHIN_MS = 12 * 3_600_000;

/** Derives these breaks again from all their stored events. Returns the times whose periods that changes. */
export async function foldBreaks({ db }: Session, breaks: BreakKey[]): Promise<ChangedSpan[]> {
  const touched: ChangedSpan[] = [];
  for (const chunk of chunks(breaks, 100)) {
    const chosen = (any: Knex.QueryBuilder): void => {
      for (const key of chunk) any.orWhere(key);
    };
    const before = await db('fm_breaks').where(chosen);
    const events = await db('fm_vehicle_events')
      .where(chosen)
      .orderByRaw('vehicle_key, break_id, event_time, kind desc')
      .select<BreakEventRow[]>('vehicle_key', 'break_id', 'kind', 'event_time');
    const after = breaksOf(events);
    touched.push(...[...without(before, after), ...without(after, before)].flatMap(reach));
    if (before.length > 0) await db('fm_breaks').where(chosen).delete();
    await insertRows(db, 'fm_breaks', after);
  }
  return touched;
}

/** The events of each id must be in time order, an end before a begin at one instant. */
function breaksOf(events: BreakEventRow[]): BreakRow[] {
  const breaks: BreakRow[] = [];
  events.forEach(({ vehicle_key, break_id, kind, event_time }, n) => {
    const before = events[n - 1];
    const open = before?.vehicle_key === vehicle_key && before.break_id === break_id ? breaks.at(-1) : undefined;
    if (!open || startsAnother(open, before!, events[n]!)) {
      breaks.push({ vehicle_key, break_id, nth: open ? open.nth + 1 : 0, start: null, finish: null });
    }
    if (kind === 'break_begin') breaks.at(-1)!.start ??= event_time;
    else breaks.at(-1)!.finish = event_time;
  });
  return breaks;
}

function startsAnother({ start, finish }: BreakRow, before: BreakEventRow, event: BreakEventRow): boolean {
  const isMuchLater = fromSqlTime(event.event_time) - fromSqlTime(before.event_time) > SAME_BREAK_WITHIN_MS;
  if (event.kind === 'break_end') return isMuchLater && before.kind === 'break_end';
  return isMuchLater || (start !== null && finish !== null && fromSqlTime(finish) > fromSqlTime(start));
}

function without(rows: BreakRow[], others: BreakRow[]): BreakRow[] {
  const keyOf = (row: BreakRow): string => JSON.stringify([row.vehicle_key, row.break_id, row.start, row.finish]);
  const known = new Set(others.map(keyOf));
  return rows.filter((row) => !known.has(keyOf(row)));
}

/** A break with no end reaches only the periods that hold its begin. */
function reach({ vehicle_key, start, finish }: BreakRow): ChangedSpan[] {
  if (start === null) return [];
  const span = { startMs: fromSqlTime(start), finishMs: fromSqlTime(finish ?? start) };
  return span.finishMs < span.startMs ? [] : [{ ...span, vehicleKeys: [vehicle_key] }];
}
