import type { Shift } from '../../distance';
import { readExtras, winningOrder } from '../fix-sql';
import { fromSqlTime, fromSqlTimeOrNull, sqlRange } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';

const FIXES_PER_PAGE = 25_000;

export interface SourcedEvent {
  kind: 'break_begin' | 'break_end' | 'deregister';
  breakId: string | null;
  atMs: number;
  path: string;
}

export interface SourcedBreak {
  id: string;
  startMs: number | null;
  finishMs: number | null;
  /** Its earliest begin and its latest end. */
  events: SourcedEvent[];
}

/** The files behind one vehicle's shift. Where several hold the very same record, the first by path stands for all. */
export interface Sources {
  /** Those of these fixes of the track and the ones between, each once, in the order of the fixes. */
  pathsOf(firstFix: number, lastFix: number): string[];
  /** Those that reach into the period, and the faulty ones with an event in it. */
  breaks: SourcedBreak[];
  deregistrations: SourcedEvent[];
}

export async function readSources(session: Session, vehicleKey: number, { period, track }: Shift): Promise<Sources> {
  const times = sqlRange(period);
  const touchesPeriod = '(start between ? and ? or finish between ? and ? or (start < ? and finish > ?))';
  const rows = await session
    .db('fm_breaks')
    .where('vehicle_key', vehicleKey)
    .whereRaw(touchesPeriod, [...times, ...times, ...times])
    .orderByRaw('coalesce(start, finish), break_id');
  const breaks: SourcedBreak[] = [];
  for (const { break_id, start, finish } of rows) {
    const eventAt = async (kind: SourcedEvent['kind'], time: string | null): Promise<SourcedEvent[]> =>
      time === null ? [] : readEvents(session, { vehicle_key: vehicleKey, kind, break_id }, [time, time]);
    const events = [...(await eventAt('break_begin', start)), ...(await eventAt('break_end', finish))];
    breaks.push({ id: break_id, startMs: fromSqlTimeOrNull(start), finishMs: fromSqlTimeOrNull(finish), events });
  }
  return {
    pathsOf: await readFixPaths(session, vehicleKey, track.atMs),
    breaks,
    deregistrations: await readEvents(session, { vehicle_key: vehicleKey, kind: 'deregister' }, times),
  };
}

async function readFixPaths(session: Session, key: number, atMs: ArrayLike<number>): Promise<Sources['pathsOf']> {
  const rank = winningOrder(await readExtras(session), 'x');
  const places = new Map<string, number>();
  const placeOfFix = new Uint32Array(atMs.length);
  for (let fix = 0; fix < atMs.length;) {
    const end = Math.min(fix + FIXES_PER_PAGE, atMs.length);
    const rows = await session
      .db({ x: 'fm_fixes' })
      .join({ b: 'fm_batches' }, 'b.id', 'x.batch_key')
      .join({ f: 'fm_files' }, 'f.file_key', 'b.file_key')
      .where('x.vehicle_key', key)
      .whereBetween('x.gps_time', sqlRange({ startMs: atMs[fix]!, finishMs: atMs[end - 1]! }))
      .orderByRaw(`x.gps_time, ${rank}, f.path`)
      .select<Array<Row<'fm_fixes', 'gps_time'> & Row<'fm_files', 'path'>>>('x.gps_time', 'f.path');
    // Backwards, so that the row which wins an instant is the last to be set.
    const winners = new Map(rows.reverse().map((row) => [fromSqlTime(row.gps_time), row.path]));
    for (; fix < end; fix++) {
      const path = winners.get(atMs[fix]!)!;
      if (!places.has(path)) places.set(path, places.size);
      placeOfFix[fix] = places.get(path)!;
    }
  }
  const paths = [...places.keys()];
  return (first, last) => Array.from(new Set(placeOfFix.subarray(first, last + 1)), (place) => paths[place]!);
}

async function readEvents({ db }: Session, which: object, times: [string, string]): Promise<SourcedEvent[]> {
  const rows = await db({ e: 'fm_vehicle_events' })
    .join({ f: 'fm_files' }, 'f.file_key', 'e.file_key')
    .where(which)
    .whereBetween('event_time', times)
    .orderBy(['event_time', 'path'])
    .select<Array<Omit<SourcedEvent, 'atMs'> & { at: string }>>('kind', 'path', {
      breakId: 'break_id',
      at: 'event_time',
    });
  return rows
    .filter((row, n) => row.at !== rows[n - 1]?.at)
    .map(({ at, ...event }) => ({ ...event, atMs: fromSqlTime(at) }));
}
