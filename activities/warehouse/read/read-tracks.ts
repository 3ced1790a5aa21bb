import type { Span } from '../../distance/track';
import { toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';

const ROWS_PER_PAGE = 50_000;

type Row = [vehicleKey: number, atMs: number, eventLagMs: number, lat: number, lng: number];

export interface StoredTrack {
  atMs: number[];
  lat: number[];
  lng: number[];
}

/**
 * The fixes of these vehicles within a span, one for each instant, read along the table's key a page at a time. The keys
 * must rise. Vehicles with no fix are left out.
 */
export async function* readTracks(
  session: Session,
  vehicleKeys: number[],
  span: Span,
): AsyncGenerator<[vehicleKey: number, track: StoredTrack]> {
  let key: number | undefined;
  let track: StoredTrack = { atMs: [], lat: [], lng: [] };
  let bestLagMs = 0;
  for await (const rows of pages(session, vehicleKeys, span)) {
    for (const row of rows) {
      if (row[0] !== key) {
        if (key !== undefined) yield [key, track];
        key = row[0];
        track = { atMs: [], lat: [], lng: [] };
      }
      let at = track.atMs.length;
      if (at > 0 && track.atMs[at - 1] === row[1]) {
        at--;
        if ((row[2] - bestLagMs || row[3] - track.lat[at]! || row[4] - track.lng[at]!) >= 0) continue;
      }
      track.atMs[at] = row[1];
      bestLagMs = row[2];
      track.lat[at] = row[3];
      track.lng[at] = row[4];
    }
  }
  if (key !== undefined) yield [key, track];
}

/** A page starts again at the last instant of the one before it, which may have been cut among its rows. */
async function* pages({ db, engine }: Session, vehicleKeys: number[], span: Span): AsyncGenerator<Row[]> {
  const select = (keys: number[], startMs: number, limit: number): Promise<Row[]> =>
    engine.selectArrays<Row>(
      db,
      `select vehicle_key, ${engine.epochMsSql('gps_time')} as at_ms, event_lag_ms, lat, lng from fm_fixes
        where vehicle_key in (${keys.join()}) and gps_time between ? and ?
        order by vehicle_key, gps_time limit ${limit}`,
      [toSqlTime(startMs), toSqlTime(span.finishMs)],
    );

  for (let keys = vehicleKeys; keys.length > 0;) {
    let limit = ROWS_PER_PAGE;
    let rows = await select(keys, span.startMs, limit);
    yield rows;
    if (rows.length < limit) return;
    const [cutKey] = rows.at(-1)!;
    while (rows.length === limit) {
      const fromMs = rows.at(-1)![1];
      if (rows[0]![1] === fromMs) limit *= 2;
      rows = await select([cutKey], fromMs, limit);
      yield rows;
    }
    keys = keys.filter((key) => key > cutKey);
  }
}
