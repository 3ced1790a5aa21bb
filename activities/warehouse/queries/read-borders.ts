import { doesHopCount, geodesicM } from '../../distance';
import { DAY_MS, type Span } from '../../time';
import { chunks } from '../chunks';
import { winningOrder } from '../fix-sql';
import { fromSqlTime, sqlRange } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { readInterruptions } from './read-interruptions';

/** How long after a period's finish the next fix is looked for. */
export const BORDER_REACH_MS = DAY_MS;
const VEHICLES_PER_QUERY = 200;

type Fix = Row<'fm_fixes', 'vehicle_key' | 'gps_time' | 'lat' | 'lng'>;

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
    const keys = some.filter((key) => next.has(key) && fromSqlTime(next.get(key)!.gps_time) > period.finishMs);
    if (keys.length === 0) continue;
    const interruptions = await readInterruptions(session, keys, both);
    for (const [key, from] of await readEnds(session, 'max', keys, period)) {
      const to = next.get(key)!;
      const atMs = [fromSqlTime(from.gps_time), fromSqlTime(to.gps_time)];
      const track = { atMs, lat: [from.lat, to.lat], lng: [from.lng, to.lng] };
      if (doesHopCount({ period: both, track, ...interruptions.get(key)! }))
        bordersM.set(key, geodesicM(from.lat, from.lng, to.lat, to.lng));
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
  const times = engine.endTimesSql(end, keys, `gps_time between '${sqlRange(span).join("' and '")}'`);
  const rows = await db
    .fromRaw(`(${times}) e cross join fm_fixes f`)
    .whereRaw('f.vehicle_key = e.vehicle_key and f.gps_time = e.gps_time')
    .orderByRaw(winningOrder({}, 'f'))
    .select<Fix[]>('f.vehicle_key', 'f.gps_time', 'f.lat', 'f.lng');
  // Backwards, so that the row which wins an instant is the last to be set.
  return new Map(rows.reverse().map((row) => [row.vehicle_key, row]));
}
