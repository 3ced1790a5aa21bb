import type { Shift } from '../../distance';
import { chunks } from '../chunks';
import { readExtras, winningOrder } from '../fix-sql';
import { fromSqlTime, fromSqlTimeOrNull, sqlRange } from '../sql-time';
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
  const { db, engine } = session;
  const sql = `select ${engine.epochMsSql('x.gps_time')} as at_ms, x.batch_key from fm_fixes x
    join fm_batches b on b.id = x.batch_key join fm_files f on f.file_key = b.file_key
    where x.vehicle_key = ${key} and x.gps_time between ? and ?
    order by x.gps_time, ${winningOrder(await readExtras(session), 'x')}, f.path`;
  const batchOfFix = new Uint32Array(atMs.length);
  const batchKeys = new Set<number>();
  for (let fix = 0; fix < atMs.length;) {
    const end = Math.min(fix + FIXES_PER_PAGE, atMs.length);
    const times = sqlRange({ startMs: atMs[fix]!, finishMs: atMs[end - 1]! });
    const pairs = await engine.selectNumbers(db, sql, times, ['time', 'integer']);
    // The first row of an instant wins it.
    for (let at = 0; fix < end; fix++) {
      while (pairs[at]! < atMs[fix]!) at += 2;
      batchKeys.add((batchOfFix[fix] = pairs[at + 1]!));
    }
  }
  const paths = new Map<number, string>();
  for (const some of chunks([...batchKeys])) {
    const rows = await db({ b: 'fm_batches' })
      .join({ f: 'fm_files' }, 'f.file_key', 'b.file_key')
      .whereIn('b.id', some)
      .select<Array<{ id: number; path: string }>>('b.id', 'f.path');
    for (const { id, path } of rows) paths.set(id, path);
  }
  return (first, last) => [
    ...new Set(Array.from(new Set(batchOfFix.subarray(first, last + 1)), (batch) => paths.get(batch)!)),
  ];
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
