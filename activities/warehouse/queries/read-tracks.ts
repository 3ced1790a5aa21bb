import type { Rival } from '../../distance';
import type { Span } from '../../time';
import { toSqlTime } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';

const ROWS_PER_PAGE = 50_000;

type Row = [vehicleKey: number, atMs: number, eventLagMs: number, lat: number, lng: number];

export interface StoredTrack {
  atMs: number[];
  lat: number[];
  lng: number[];
  rivals: Rival[];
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
  const aside = await readRivals(session, vehicleKeys, span);
  let key: number | undefined;
  let track: StoredTrack = { atMs: [], lat: [], lng: [], rivals: [] };
  let bestLagMs = 0;
  for await (const rows of pages(session, vehicleKeys, span)) {
    for (const row of rows) {
      if (row[0] !== key) {
        if (key !== undefined) yield [key, withRivals(track, aside.get(key))];
        key = row[0];
        track = { atMs: [], lat: [], lng: [], rivals: [] };
      }
      let at = track.atMs.length;
      if (at > 0 && track.atMs[at - 1] === row[1]) {
        at--;
        track.rivals.push({ fix: at, lat: track.lat[at]!, lng: track.lng[at]! }, { fix: at, lat: row[3], lng: row[4] });
        if ((row[2] - bestLagMs || row[3] - track.lat[at]! || row[4] - track.lng[at]!) >= 0) continue;
      }
      track.atMs[at] = row[1];
      bestLagMs = row[2];
      track.lat[at] = row[3];
      track.lng[at] = row[4];
    }
  }
  if (key !== undefined) yield [key, withRivals(track, aside.get(key))];
}

async function readRivals(session: Session, vehicleKeys: number[], span: Span): Promise<Map<number, Row[]>> {
  const byVehicle = new Map<number, Row[]>();
  if (!schemaHas(session, 'doubts')) return byVehicle;
  const rows = await session.engine.selectArrays<Row>(
    session.db,
    `select vehicle_key, ${session.engine.epochMsSql('gps_time')} as at_ms, event_lag_ms, lat, lng from fm_rival_fixes
      where vehicle_key in (${vehicleKeys.join()}) and gps_time between ? and ?`,
    [toSqlTime(span.startMs), toSqlTime(span.finishMs)],
  );
  for (const row of rows) if (!byVehicle.get(row[0])?.push(row)) byVehicle.set(row[0], [row]);
  return byVehicle;
}

/** In one order, and without those that agree with the winner, so that it cannot matter which file held which. */
function withRivals(track: StoredTrack, aside: Row[] = []): StoredTrack {
  if (track.rivals.length + aside.length === 0) return track;
  const fixAt = new Map(track.atMs.map((atMs, fix) => [atMs, fix]));
  const rivals = [...track.rivals, ...aside.map(([, atMs, , lat, lng]) => ({ fix: fixAt.get(atMs) ?? -1, lat, lng }))]
    .filter(({ fix, lat, lng }) => fix >= 0 && (lat !== track.lat[fix] || lng !== track.lng[fix]))
    .sort((a, b) => a.fix - b.fix || a.lat - b.lat || a.lng - b.lng);
  return { ...track, rivals };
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
