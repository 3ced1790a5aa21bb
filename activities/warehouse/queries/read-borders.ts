import { doesHopCount, geodesicM } from '../../distance';
import { DAY_MS, type Span } from '../../time';
import { chunks } from '../chunks';
import { winningOrder } from '../fix-sql';
import { groupBy } from '../rows';
import { fromSqlTime, sqlRange, toSqlTime } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { readInterruptions, type Interruptions } from './read-interruptions';

/** How long after a period's finish the next fix is looked for. */
export const BORDER_REACH_MS = DAY_MS;
const VEHICLES_PER_QUERY = 200;

export type Position = Record<'atMs' | 'lat' | 'lng', number>;

/** A vehicle in a period. */
export interface Stint {
  vehicleKey: number;
  period: Span;
}

/** By vehicle, the length of the hop across a period's finish, where it has one that would have counted. */
export async function readBordersM(
  session: Session,
  vehicleKeys: number[],
  period: Span,
): Promise<Map<number, number>> {
  const bordersM = new Map<number, number>();
  for (const keys of chunks(vehicleKeys, VEHICLES_PER_QUERY)) {
    const next = await readNextFixes(
      session,
      keys.map((vehicleKey) => ({ vehicleKey, period })),
    );
    const going = keys.flatMap((vehicleKey, n) => (next[n] ? { vehicleKey, period, to: next[n] } : []));
    if (going.length === 0) continue;
    const interruptions = await readInterruptions(session, keys, withBorder(period));
    const last = await readEnds(session, 'max', going);
    going.forEach((stint, n) => {
      if (last[n]) bordersM.set(stint.vehicleKey, borderM(stint, last[n], stint.to, interruptions));
    });
  }
  return bordersM;
}

/** A period, and the time in which its next fix is looked for. */
export function withBorder({ startMs, finishMs }: Span): Span {
  return { startMs, finishMs: finishMs + BORDER_REACH_MS };
}

/** The hop from a vehicle's last fix in a period to its first from the finish on, or 0 if that would not have counted. */
export function borderM(
  { vehicleKey, period }: Stint,
  from: Position,
  to: Position,
  interruptions: Interruptions,
): number {
  const both = withBorder(period);
  // A fix on the finish is in both periods, and so no hop is lost.
  if (from.atMs === period.finishMs || to.atMs > both.finishMs) return 0;
  const track = { atMs: [from.atMs, to.atMs], lat: [from.lat, to.lat], lng: [from.lng, to.lng] };
  const counts = doesHopCount({ period: both, track, ...interruptions(vehicleKey, both) });
  return counts ? geodesicM(from.lat, from.lng, to.lat, to.lng) : 0;
}

/** For each stint, the first fix from the period's finish on. */
export async function readNextFixes(session: Session, stints: Stint[]): Promise<Array<Position | undefined>> {
  const next: Array<Position | undefined> = [];
  if (stints.length === 0) return next;
  // The newest period has nothing after it. A batch of format 1 has no times.
  const finish = toSqlTime(stints.reduce((firstMs, { period }) => Math.min(firstMs, period.finishMs), Infinity));
  if (!(await session.db('fm_batches').where('finish', '>=', finish).orWhereNull('finish').first('id'))) return next;
  for (const some of chunks(stints, VEHICLES_PER_QUERY)) {
    const beyond = some.map(({ vehicleKey, period: { finishMs } }) => ({
      vehicleKey,
      period: withBorder({ startMs: finishMs, finishMs }),
    }));
    next.push(...(await readEnds(session, 'min', beyond)));
  }
  return next;
}

/** For each stint, its first or its last fix. */
async function readEnds(
  { db, engine }: Session,
  end: 'min' | 'max',
  stints: Stint[],
): Promise<Array<Position | undefined>> {
  const keysByRange = new Map<string, number[]>();
  for (const { vehicleKey, period } of stints) {
    const range = `gps_time between '${sqlRange(period).join("' and '")}'`;
    if (!keysByRange.get(range)?.push(vehicleKey)) keysByRange.set(range, [vehicleKey]);
  }
  const times = Array.from(keysByRange, ([range, keys]) => engine.endTimesSql(end, keys, range));
  const rows = await db
    .fromRaw(`(${times.join(' union all ')}) e cross join fm_fixes f`)
    .whereRaw('f.vehicle_key = e.vehicle_key and f.gps_time = e.gps_time')
    .orderByRaw(`f.gps_time ${end === 'min' ? 'asc' : 'desc'}, ${winningOrder({}, 'f')}`)
    .select<Array<Row<'fm_fixes'>>>('f.vehicle_key', 'f.gps_time', 'f.lat', 'f.lng');
  const found = groupBy(rows, 'vehicle_key', ({ gps_time, lat, lng }) => ({ atMs: fromSqlTime(gps_time), lat, lng }));
  return stints.map(({ vehicleKey, period }) =>
    found.get(vehicleKey)?.find(({ atMs }) => atMs >= period.startMs && atMs <= period.finishMs),
  );
}
