import { joinTracks, type BeatenFix, type Track } from '../../distance';
import {
  concatFixes,
  FIX_COLUMNS,
  fixesOfRows,
  fromOdometer,
  MEASURED_KEYS,
  pickFixes,
  sliceFixes,
  winnersFirst,
  WINNING_KEYS,
  type Fixes,
  type FixKey,
  type MeasuredKey,
} from '../../fixes';
import type { Span } from '../../time';
import { odometerSql, readExtras, type Extras } from '../fix-sql';
import { sqlRange } from '../sql-time';
import type { Session } from '../warehouse';

const ROWS_PER_PAGE = 25_000;

const PLAIN_KEYS: FixKey[] = ['vehicle', ...MEASURED_KEYS];
/** The further columns are read only where they are needed: to choose among the fixes of one instant. */
const RANKED_KEYS = [...new Set([...PLAIN_KEYS, ...WINNING_KEYS])];

type Page = Fixes<'vehicle' | MeasuredKey>;
type Select = (table: string, keys: FixKey[], vehicleKeys: number[], startMs: number, limit?: number) => Promise<Page>;

/** Each vehicle's whole track within a span. The keys must rise. Vehicles with no fix are left out. */
export async function* readTracks(
  session: Session,
  vehicleKeys: number[],
  span: Span,
): AsyncGenerator<[vehicleKey: number, track: Track]> {
  let key = -1;
  let parts: Track[] = [];
  for await (const page of readTrackPages(session, vehicleKeys, span, await readExtras(session))) {
    for (const [own, part] of page) {
      if (own !== key && parts.length > 0) yield [key, joinTracks(parts)];
      if (own !== key) [key, parts] = [own, []];
      parts.push(part);
    }
  }
  if (parts.length > 0) yield [key, joinTracks(parts)];
}

/** The same tracks, read along the table's key a page at a time. A track may go on in the next page. */
export async function* readTrackPages(
  session: Session,
  vehicleKeys: number[],
  { startMs, finishMs }: Span,
  { label: withLabels, odometer: withOdometer }: Extras,
): AsyncGenerator<Array<[vehicleKey: number, part: Track]>> {
  const { db, engine, olderSchema } = session;
  const terms: Partial<Record<FixKey, string>> = {
    atMs: `${engine.epochMsSql('gps_time')} as at_ms`,
    odometer: `${odometerSql('fm_fixes')} as odometer`,
  };
  const select: Select = async (table, asked, vehicles, fromMs, limit) => {
    const keys: FixKey[] = withOdometer ? [...asked, 'odometer'] : asked;
    const columns = keys.map((key) => terms[key] ?? FIX_COLUMNS[key].name);
    const sql = `select ${columns.join(', ')}${withLabels ? ', label' : ''} from ${table}
      where vehicle_key in (${vehicles.join()}) and gps_time between ? and ?
      order by vehicle_key, gps_time${limit ? ` limit ${limit}` : ''}`;
    const times = sqlRange({ startMs: fromMs, finishMs });
    if (withLabels) return labelledPage(await engine.selectArrays(db, sql, times), keys);
    const types = keys.map((key) => FIX_COLUMNS[key].type);
    return fixesOfRows(await engine.selectNumbers(db, sql, times, types), keys);
  };
  // Format 2 kept the fixes that others of their own file had beaten in a table apart, which the upgrade empties and drops.
  const hasApart = olderSchema !== undefined && (await db.schema.hasTable('fm_rival_fixes'));
  const apart = new Map(hasApart ? byVehicle(await select('fm_rival_fixes', RANKED_KEYS, vehicleKeys, startMs)) : []);

  const withApart = (key: number, part: Page): Page => {
    const own = apart.get(key);
    if (!own) return part;
    const rows = [...own.atMs.keys()].filter((n) => own.atMs[n]! >= part.atMs[0]! && own.atMs[n]! <= part.atMs.at(-1)!);
    return concatFixes([part, pickFixes(own, rows)]);
  };

  for await (const page of pages(select, apart.size > 0 ? RANKED_KEYS : PLAIN_KEYS, vehicleKeys, startMs)) {
    yield Array.from(byVehicle(page), ([key, part]) => [key, trackOf(withApart(key, part))]);
  }
}

/** Each row has its label after the numbers of `keys`. */
function labelledPage(rows: Array<Array<number | string>>, keys: FixKey[]): Page {
  const numbers = new Float64Array(rows.length * keys.length);
  let last = '';
  const label = rows.map((row, n) => {
    for (let column = 0; column < keys.length; column++) numbers[n * keys.length + column] = row[column] as number;
    // A stretch of one label shares one string.
    if (row[keys.length] !== last) last = row[keys.length] as string;
    return last;
  });
  return { ...fixesOfRows(numbers, keys), label };
}

/** A full page may have been cut among the rows of its last instant, so it leaves that instant to the next. */
async function* pages(select: Select, keys: FixKey[], vehicleKeys: number[], startMs: number): AsyncGenerator<Page> {
  const selectPage = async (vehicles: number[], fromMs: number, limit: number): Promise<Page> => {
    const page = await select('fm_fixes', keys, vehicles, fromMs, limit);
    if (keys === RANKED_KEYS || !repeatsAnInstant(page)) return page;
    keys = RANKED_KEYS;
    return selectPage(vehicles, fromMs, limit);
  };

  for (let vehicles = vehicleKeys; vehicles.length > 0;) {
    let limit = ROWS_PER_PAGE;
    let page = await selectPage(vehicles, startMs, limit);
    let cutKey = Infinity;
    while (page.atMs.length === limit) {
      let cut = limit - 1;
      while (cut > 0 && isSameInstant(page, cut, cut - 1)) cut--;
      yield sliceFixes(page, 0, cut);
      if (cut === 0) limit *= 2;
      cutKey = page.vehicle[cut]!;
      page = await selectPage([cutKey], page.atMs[cut]!, limit);
    }
    yield page;
    vehicles = vehicles.filter((key) => key > cutKey);
  }
}

function* byVehicle(page: Page): Generator<[vehicleKey: number, fixes: Page]> {
  const { vehicle } = page;
  for (let start = 0, end = 0; start < vehicle.length; start = end) {
    while (vehicle[end] === vehicle[start]) end++;
    yield [vehicle[start]!, sliceFixes(page, start, end)];
  }
}

/** The beaten fixes come in one order, and without those at the winner's position, so it cannot matter which file held which. */
function trackOf(fixes: Page): Track {
  const decoded = ({ atMs, lat, lng, label, odometer }: Page): Track => ({
    atMs,
    lat,
    lng,
    label,
    odometerM: odometer?.map(fromOdometer),
  });
  if (!fixes.lagMs) return decoded(fixes);
  const { atMs, lat, lng } = fixes;
  const winners: number[] = [];
  const beaten: BeatenFix[] = [];
  for (const row of [...atMs.keys()].sort(winnersFirst(fixes, ['atMs']))) {
    const winner = winners.at(-1) ?? -1;
    if (atMs[row] !== atMs[winner]) winners.push(row);
    else if (lat[row] !== lat[winner] || lng[row] !== lng[winner])
      beaten.push({ fix: winners.length - 1, lat: lat[row]!, lng: lng[row]! });
  }
  beaten.sort((a, b) => a.fix - b.fix || a.lat - b.lat || a.lng - b.lng);
  return { ...decoded(pickFixes(fixes, winners)), beatenFixes: beaten };
}

function repeatsAnInstant(page: Page): boolean {
  for (let row = 1; row < page.atMs.length; row++) if (isSameInstant(page, row, row - 1)) return true;
  return false;
}

function isSameInstant({ vehicle, atMs }: Page, a: number, b: number): boolean {
  return atMs[a] === atMs[b] && vehicle[a] === vehicle[b];
}
