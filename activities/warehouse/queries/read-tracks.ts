import type { Rival } from '../../distance';
import type { Span } from '../../time';
import { toSqlTime } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';

const ROWS_PER_PAGE = 25_000;

type Row = [vehicleKey: number, atMs: number, lat: number, lng: number];

/** Rows as flat numbers. The event's lag is a fifth column only where it is needed: to choose among the rows of one instant. */
interface Page {
  numbers: Float64Array;
  width: 4 | 5;
}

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
  let track = emptyTrack();
  for await (const page of pages(session, vehicleKeys, span)) {
    for (let at = 0; at < page.numbers.length; at = addVehicleRows(track, page, at)) {
      if (page.numbers[at] === key) continue;
      if (key !== undefined) yield [key, withRivals(track, aside.get(key))];
      [key, track] = [page.numbers[at], emptyTrack()];
    }
  }
  if (key !== undefined) yield [key, withRivals(track, aside.get(key))];
}

function emptyTrack(): StoredTrack {
  return { atMs: [], lat: [], lng: [], rivals: [] };
}

/** Adds the rows from `start` up to the next vehicle's, and returns where those begin. */
function addVehicleRows(track: StoredTrack, page: Page, start: number): number {
  const { numbers, width } = page;
  let at = start;
  for (let best = start; at < numbers.length && numbers[at] === numbers[start]; at += width) {
    const lat = numbers[at + 2]!;
    const lng = numbers[at + 3]!;
    if (at === start || !isSameInstant(page, at, best)) {
      track.atMs.push(numbers[at + 1]!);
      track.lat.push(lat);
      track.lng.push(lng);
      best = at;
      continue;
    }
    const fix = track.atMs.length - 1;
    track.rivals.push({ fix, lat: track.lat[fix]!, lng: track.lng[fix]! }, { fix, lat, lng });
    if ((numbers[at + 4]! - numbers[best + 4]! || lat - track.lat[fix]! || lng - track.lng[fix]!) < 0)
      [best, track.lat[fix], track.lng[fix]] = [at, lat, lng];
  }
  return at;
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
async function* pages({ db, engine }: Session, vehicleKeys: number[], span: Span): AsyncGenerator<Page> {
  let width: Page['width'] = 4;
  const select = async (keys: number[], startMs: number, limit: number): Promise<Page> => {
    const numbers = await engine.selectNumbers(
      db,
      `select vehicle_key, ${engine.epochMsSql('gps_time')} as at_ms, lat, lng${width === 5 ? ', event_lag_ms' : ''} from fm_fixes
        where vehicle_key in (${keys.join()}) and gps_time between ? and ?
        order by vehicle_key, gps_time limit ${limit}`,
      [toSqlTime(startMs), toSqlTime(span.finishMs)],
    );
    if (width === 5 || !repeatsAnInstant({ numbers, width })) return { numbers, width };
    width = 5;
    return select(keys, startMs, limit);
  };

  for (let keys = vehicleKeys; keys.length > 0;) {
    let limit = ROWS_PER_PAGE;
    let page = await select(keys, span.startMs, limit);
    let cutKey = Infinity;
    while (page.numbers.length === limit * width) {
      let cut = page.numbers.length - width;
      while (cut > 0 && isSameInstant(page, cut, cut - width)) cut -= width;
      yield { numbers: page.numbers.subarray(0, cut), width };
      if (cut === 0) limit *= 2;
      cutKey = page.numbers[cut]!;
      page = await select([cutKey], page.numbers[cut + 1]!, limit);
    }
    yield page;
    keys = keys.filter((key) => key > cutKey);
  }
}

function repeatsAnInstant(page: Page): boolean {
  const { numbers, width } = page;
  for (let at = width; at < numbers.length; at += width) if (isSameInstant(page, at, at - width)) return true;
  return false;
}

function isSameInstant({ numbers }: Page, a: number, b: number): boolean {
  return numbers[a + 1] === numbers[b + 1] && numbers[a] === numbers[b];
}
