import type { Rival } from '../../distance';
import type { Span } from '../../time';
import { toSqlTime } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';

const ROWS_PER_PAGE = 25_000;

/** The lag is read only where it is needed: to choose among the rows of one instant. */
type Row = [vehicleKey: number, atMs: number, lat: number, lng: number, eventLagMs?: number];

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
        track.rivals.push({ fix: at, lat: track.lat[at]!, lng: track.lng[at]! }, { fix: at, lat: row[2], lng: row[3] });
        if ((row[4]! - bestLagMs || row[2] - track.lat[at]! || row[3] - track.lng[at]!) >= 0) continue;
      }
      track.atMs[at] = row[1];
      bestLagMs = row[4] ?? 0;
      track.lat[at] = row[2];
      track.lng[at] = row[3];
    }
  }
  if (key !== undefined) yield [key, withRivals(track, aside.get(key))];
}

async function readRivals(session: Session, vehicleKeys: number[], span: Span): Promise<Map<number, Row[]>> {
  const byVehicle = new Map<number, Row[]>();
  if (!schemaHas(session, 'doubts')) return byVehicle;
  const rows = await session.engine.selectArrays<Row>(
    session.db,
    `select vehicle_key, ${session.engine.epochMsSql('gps_time')} as at_ms, lat, lng from fm_rival_fixes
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
  const rivals = [...track.rivals, ...aside.map(([, atMs, lat, lng]) => ({ fix: fixAt.get(atMs) ?? -1, lat, lng }))]
    .filter(({ fix, lat, lng }) => fix >= 0 && (lat !== track.lat[fix] || lng !== track.lng[fix]))
    .sort((a, b) => a.fix - b.fix || a.lat - b.lat || a.lng - b.lng);
  return { ...track, rivals };
}

/** A full page may have been cut among the rows of its last instant, so it leaves that instant to the next. */
async function* pages({ db, engine }: Session, vehicleKeys: number[], span: Span): AsyncGenerator<Row[]> {
  let needsLag = false;
  const select = async (keys: number[], startMs: number, limit: number): Promise<Row[]> => {
    const rows = await engine.selectArrays<Row>(
      db,
      `select vehicle_key, ${engine.epochMsSql('gps_time')} as at_ms, lat, lng${needsLag ? ', event_lag_ms' : ''} from fm_fixes
        where vehicle_key in (${keys.join()}) and gps_time between ? and ?
        order by vehicle_key, gps_time limit ${limit}`,
      [toSqlTime(startMs), toSqlTime(span.finishMs)],
    );
    if (needsLag) return rows;
    needsLag = rows.some((row, n) => n > 0 && isSameInstant(row, rows[n - 1]!));
    return needsLag ? select(keys, startMs, limit) : rows;
  };
  const wholeInstants = (rows: Row[]): Row[] =>
    rows.slice(0, rows.findLastIndex((row) => !isSameInstant(row, rows.at(-1)!)) + 1);

  for (let keys = vehicleKeys; keys.length > 0;) {
    let limit = ROWS_PER_PAGE;
    let rows = await select(keys, span.startMs, limit);
    const cutKey = rows.length < limit ? Infinity : rows.at(-1)![0];
    while (rows.length === limit) {
      yield wholeInstants(rows);
      if (isSameInstant(rows[0]!, rows.at(-1)!)) limit *= 2;
      rows = await select([cutKey], rows.at(-1)![1], limit);
    }
    yield rows;
    keys = keys.filter((key) => key > cutKey);
  }
}

function isSameInstant(a: Row, b: Row): boolean {
  return a[1] === b[1] && a[0] === b[0];
}
