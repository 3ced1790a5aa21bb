import type { Shift } from '../../distance';
import type { Span } from '../../time';
import { groupBy } from '../rows';
import { fromSqlTime, fromSqlTimeOrNull, sqlRange } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';

/** What keeps a vehicle's hops in a period from counting. The period must lie within the span that was read. */
export type Interruptions = (vehicleKey: number, period: Span) => Pick<Shift, 'breaks' | 'deregistrationsMs'>;

export async function readInterruptions({ db }: Session, keys: number[], span: Span): Promise<Interruptions> {
  const [start, finish] = sqlRange(span);
  const [first, last] = [Math.min(...keys), Math.max(...keys)];
  // A database plans one range far sooner than a long list.
  const ofVehicles = `vehicle_key ${last - first < 2 * keys.length ? `between ${first} and ${last}` : `in (${keys.join()})`}`;
  const leaves = await db('fm_vehicle_events')
    .whereRaw(ofVehicles)
    .where('kind', 'deregister')
    .whereBetween('event_time', [start, finish])
    .orderBy('event_time')
    .select<Array<{ vehicle_key: number; event_time: string }>>('vehicle_key', 'event_time');
  const pauses = await db('fm_breaks')
    .whereRaw(ofVehicles)
    .where('start', '<=', finish)
    .whereRaw('(finish >= ? or (finish is null and start >= ?))', [start, start])
    .orderBy(['start', 'break_id'])
    .select<Array<Row<'fm_breaks', 'vehicle_key' | 'finish'> & { start: string }>>('vehicle_key', 'start', 'finish');
  const leavesMs = groupBy(leaves, 'vehicle_key', (row) => fromSqlTime(row.event_time));
  const stored = groupBy(
    pauses,
    'vehicle_key',
    (row) => [fromSqlTime(row.start), fromSqlTimeOrNull(row.finish)] as const,
  );

  return (key, period) => {
    const deregistrationsMs =
      leavesMs.get(key)?.filter((atMs) => atMs >= period.startMs && atMs <= period.finishMs) ?? [];
    const breaks: Span[] = [];
    for (const [startMs, endMs] of stored.get(key) ?? []) {
      // A break with no end holds only in a period in which it began, until the next deregistration.
      if (startMs > period.finishMs || (endMs ?? startMs) < period.startMs) continue;
      const finishMs = endMs ?? deregistrationsMs.find((atMs) => atMs >= startMs) ?? Infinity;
      if (finishMs > startMs) breaks.push({ startMs, finishMs });
    }
    return { breaks, deregistrationsMs };
  };
}
