import { calendarPeriods, type Calendar } from '../../mapping';
import { DAY_MS, HOUR_MS, mergeSpans, type Span } from '../../time';
import { chunks, insertRows } from '../chunks';
import { CALENDAR, readSetting, writeSetting } from '../settings';
import { sqlRange } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import type { BatchSpans, ChangeRow } from '../writing';
import { closedAmong, closedRowOf } from './closed-periods';

const BATCHES_PER_PAGE = 200;

/** Creates the calendar's periods within these spans that have a fix before their finish, and removes the rest. Returns both. */
export async function foldCalendar(session: Session, organizationId: string, spans: Span[]): Promise<string[]> {
  const { db, engine } = session;
  const calendar = await readSetting(session, 'calendar');
  if (!calendar) return [];
  const periods = new Map(
    mergeSpans(spans, HOUR_MS)
      .flatMap((span) => calendarPeriods(calendar, span))
      .map((one) => [one.id, one]),
  );
  const closed = await closedAmong(session, organizationId, [...periods.keys()]);
  const changed: string[] = [];
  for (const period of periods.values()) {
    if (closed.has(period.id)) continue;
    const [start, finish] = sqlRange(period);
    const key = { organization_id: organizationId, period_id: period.id, file_key: CALENDAR };
    const exists = (await db('fm_period_events').where(key).pluck('id')).length > 0;
    const fix: unknown = await db
      .from(db.raw(`fm_vehicles v ${engine.joinFixesSql}`))
      .where('v.organization_id', organizationId)
      .where('f.gps_time', '>=', start)
      .where('f.gps_time', '<', finish)
      .first('f.vehicle_key');
    if (exists === Boolean(fix)) continue;
    changed.push(period.id);
    const period_name = period.id.slice('2024-03-30-'.length);
    if (exists) await db('fm_period_events').where(key).delete();
    else await db('fm_period_events').insert({ ...key, kind: 'create', event_time: start, start, finish, period_name });
  }
  return changed;
}

/** Removes the old calendar's periods, except closed ones, and leaves the times of all fixes for the next fold. */
export async function replaceCalendar(session: Session, calendar: Calendar | null): Promise<void> {
  const { db } = session;
  if (JSON.stringify(await readSetting(session, 'calendar')) === JSON.stringify(calendar)) return;
  await writeSetting(session, 'calendar', calendar);

  const open = await db({ e: 'fm_period_events' })
    .where('file_key', CALENDAR)
    .whereNotExists(closedRowOf(db, 'e.organization_id', 'e.period_id'))
    .select<Row<'fm_period_events', 'id' | 'organization_id' | 'period_id'>[]>('id', 'organization_id', 'period_id');
  for (const ids of chunks(open.map(({ id }) => id))) await db('fm_period_events').whereIn('id', ids).delete();
  const changes: ChangeRow[] = open.map(({ organization_id, period_id }) => ({
    organization_id,
    kind: 'period',
    subject_id: period_id,
  }));

  for (const [organization_id, spans] of calendar ? await readTimesOfFixes(session) : []) {
    for (const [start, finish] of spans.map(sqlRange))
      changes.push({ organization_id, kind: 'calendar', start, finish });
  }
  await insertRows(
    db,
    'fm_changes',
    changes.map((change) => ({ ...change, cause: 'mapping' })),
  );
}

/** For each organization, spans that hold all its fixes. They come from the batches, so no fix is read. */
async function readTimesOfFixes({ db }: Session): Promise<Map<string, Span[]>> {
  const times = new Map<string, Span[]>();
  for (let after = 0; ;) {
    const rows = await db('fm_batches')
      .where('id', '>', after)
      .orderBy('id')
      .limit(BATCHES_PER_PAGE)
      .select('id', 'spans');
    for (const [organizationId, own] of rows.flatMap(({ spans }) => JSON.parse(spans) as BatchSpans)) {
      const spans = own.map(([, startMs, finishMs]) => ({ startMs, finishMs }));
      times.set(organizationId, mergeSpans(spans.concat(times.get(organizationId) ?? []), DAY_MS));
    }
    if (rows.length < BATCHES_PER_PAGE) return times;
    after = rows.at(-1)!.id;
  }
}
