import { doesHopCount, geodesicM } from '../../distance';
import { DAY_MS, type Span } from '../../time';
import { chunks } from '../chunks';
import { winningColumns } from '../fix-sql';
import { sqlRange } from '../sql-time';
import type { Session } from '../warehouse';
import { readInterruptions, VEHICLES_PER_QUERY } from './read-interruptions';

/** How long after a period's finish the next fix is looked for. */
export const BORDER_REACH_MS = DAY_MS;

type Fix = [vehicleKey: number, atMs: number, lat: number, lng: number];

/** By vehicle, the length of the hop across a period's finish, where it has one that would have counted. */
export async function readBordersM(
  session: Session,
  vehicleKeys: number[],
  period: Span,
): Promise<Map<number, number>> {
  const bordersM = new Map<number, number>();
  const beyond = { startMs: period.finishMs, finishMs: period.finishMs + BORDER_REACH_MS };
  const both = { startMs: period.startMs, finishMs: beyond.finishMs };
  for (const some of chunks(vehicleKeys, VEHICLES_PER_QUERY)) {
    const next = await readEnds(session, 'min', some, beyond);
    // A fix on the finish is in both periods, and so no hop is lost.
    const keys = some.filter((key) => next.has(key) && next.get(key)![1] > period.finishMs);
    if (keys.length === 0) continue;
    const interruptions = await readInterruptions(session, keys, both);
    for (const [key, [, atMs, lat, lng]] of await readEnds(session, 'max', keys, period)) {
      const [, nextMs, nextLat, nextLng] = next.get(key)!;
      const track = { atMs: [atMs, nextMs], lat: [lat, nextLat], lng: [lng, nextLng] };
      if (doesHopCount({ period: both, track, ...interruptions.get(key)! }))
        bordersM.set(key, geodesicM(lat, lng, nextLat, nextLng));
    }
  }
  return bordersM;
}

/** The first or the last fix of each vehicle within a span. */
async function readEnds(
  { db, engine }: Session,
  end: 'min' | 'max',
  keys: number[],
  span: Span,
): Promise<Map<number, Fix>> {
  const rows = await engine.selectArrays<Fix>(
    db,
    `select f.vehicle_key, ${engine.epochMsSql('f.gps_time')} as at_ms, f.lat, f.lng
      from (${engine.endTimesSql(end, keys)}) e cross join fm_fixes f
      where f.vehicle_key = e.vehicle_key and f.gps_time = e.gps_time
      order by ${winningColumns({ withLabel: false }).join(', ')}`,
    sqlRange(span),
  );
  // Backwards, so that the row which wins an instant is the last to be set.
  return new Map(rows.reverse().map((row) => [row[0], row]));
}
