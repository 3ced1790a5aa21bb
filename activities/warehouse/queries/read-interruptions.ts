import type { Shift } from '../../distance';
import type { Span } from '../../time';
import { fromSqlTime, sqlRange } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';

/** For each of these vehicles, what keeps its hops in a period from counting. */
export async function readInterruptions(
  session: Session,
  keys: number[],
  period: Span,
): Promise<Map<number, Pick<Shift, 'breaks' | 'deregistrationsMs'>>> {
  const deregistrations = await readDeregistrations(session, keys, period);
  const breaks = await readBreaks(session, keys, period, deregistrations);
  return new Map(keys.map((key) => [key, { breaks: breaks.get(key)!, deregistrationsMs: deregistrations.get(key)! }]));
}

/** In rising order for each vehicle. */
async function readDeregistrations({ db }: Session, keys: number[], period: Span): Promise<Map<number, number[]>> {
  const rows = await db('fm_vehicle_events')
    .whereIn('vehicle_key', keys)
    .where('kind', 'deregister')
    .whereBetween('event_time', sqlRange(period))
    .orderBy('event_time')
    .select<Array<{ vehicle_key: number; event_time: string }>>('vehicle_key', 'event_time');
  const times = new Map<number, number[]>(keys.map((key) => [key, []]));
  for (const row of rows) times.get(row.vehicle_key)!.push(fromSqlTime(row.event_time));
  return times;
}

/** The breaks that hold in the period. One with no end holds only if it began here, until the next deregistration. */
async function readBreaks(
  { db }: Session,
  keys: number[],
  period: Span,
  deregistrations: Map<number, number[]>,
): Promise<Map<number, Span[]>> {
  const [start, finish] = sqlRange(period);
  const rows = await db('fm_breaks')
    .whereIn('vehicle_key', keys)
    .where('start', '<=', finish)
    .whereRaw('(finish >= ? or (finish is null and start >= ?))', [start, start])
    .orderBy(['start', 'break_id'])
    .select<Array<Row<'fm_breaks'> & { start: string }>>();
  const breaks = new Map<number, Span[]>(keys.map((key) => [key, []]));
  for (const row of rows) {
    const startMs = fromSqlTime(row.start);
    const finishMs =
      row.finish === null
        ? (deregistrations.get(row.vehicle_key)!.find((atMs) => atMs >= startMs) ?? Infinity)
        : fromSqlTime(row.finish);
    if (finishMs > startMs) breaks.get(row.vehicle_key)!.push({ startMs, finishMs });
  }
  return breaks;
}
