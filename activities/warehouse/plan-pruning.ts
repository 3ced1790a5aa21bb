import { calendarPeriods } from '../mapping';
import { closedRowOf, closedRows } from './aggregating';
import { keptFrom, readSettings, type Pruning } from './settings';
import { fromSqlTime, fromSqlTimeOrNull, toSqlTime } from './sql-time';
import type { Session } from './warehouse';

/** How far to prune. */
export interface Cut {
  beforeMs: number;
  /** The organizations for which it is an earlier time. */
  heldBackMs?: Map<string, number>;
}

/** An open period that straddles the cut keeps its positions. None comes back, so no time is earlier than it was. */
export async function planPruning(session: Session, { beforeMs, heldBackMs }: Cut): Promise<Pruning> {
  const { pruning: earlier, calendar } = await readSettings(session, ['pruning', 'calendar']);
  if (earlier && earlier.beforeMs > beforeMs) return earlier;
  const keptSoFarMs = keptFrom(earlier);
  const straddlersAt = new Map<number, Map<string, number[]>>();
  const keptFromMs: Pruning['keptFromMs'] = [];
  for (const id of await readOrganizationIds(session)) {
    const cutMs = Math.max(keptSoFarMs(id), Math.min(beforeMs, heldBackMs?.get(id) ?? Infinity));
    if (!straddlersAt.has(cutMs)) straddlersAt.set(cutMs, await readStraddlers(session, cutMs));
    // A period of the calendar counts before it has a fix, since the first may be still to come.
    const toCome = calendar ? calendarPeriods(calendar, { startMs: cutMs + 1, finishMs: cutMs }) : [];
    const timeMs = [...(straddlersAt.get(cutMs)!.get(id) ?? []), ...toCome.map(({ startMs }) => startMs)]
      .filter((startMs) => startMs >= keptSoFarMs(id))
      .reduce((least, startMs) => Math.min(least, startMs), cutMs);
    if (timeMs < beforeMs) keptFromMs.push([id, timeMs]);
  }
  return { beforeMs, keptFromMs };
}

/** The starts of the open periods that straddle a time, by organization. */
async function readStraddlers({ db }: Session, timeMs: number): Promise<Map<string, number[]>> {
  const rows = await db({ o: 'operating_periods' })
    .whereNull('deleted_at')
    .where('start', '<', toSqlTime(timeMs))
    .where('finish', '>', toSqlTime(timeMs))
    .whereNotExists(closedRowOf(db, 'o.organization_id', 'o.id'))
    .select<Array<{ organization_id: string; start: string }>>('organization_id', 'start');
  const starts = new Map<string, number[]>(rows.map((row) => [row.organization_id, []]));
  for (const row of rows) starts.get(row.organization_id)!.push(fromSqlTime(row.start));
  return starts;
}

export async function readLastClosedStartMs({ db }: Session): Promise<number | null> {
  return fromSqlTimeOrNull((await closedRows(db).max({ start: 'start' }).first<{ start: string | null }>()).start);
}

export async function readOrganizationIds({ db }: Session): Promise<string[]> {
  const idsIn = (table: string): Promise<string[]> => db(table).distinct().pluck<string[]>('organization_id');
  return [...new Set([...(await idsIn('operating_periods')), ...(await idsIn('fm_vehicles'))])].sort();
}
