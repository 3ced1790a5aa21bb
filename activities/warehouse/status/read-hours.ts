import { partitionHourOf } from '../../lake';
import { DAY_MS, HOUR_MS, hourOf, hourStartMs, UNDATED, type Hour, type Span } from '../../time';
import { LEFT_OUT } from '../settings';
import { fromSqlTime, ofHours, toSqlTime } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';
import { SINGLE_EVENT_PREFIX } from '../writing';

/** One stray partition from 1970 must not make a list of half a million hours. */
const LONGEST_LISTED_GAP_HOURS = 31 * 24;
const MAX_LISTED_MISSING_HOURS = 20_000;

export interface HourStatus {
  hour: Hour;
  /** `failed` if any of its files could not be read, and `missing` if no file of it is known. */
  state: 'loaded' | 'missing' | 'failed';
  /** The files that are loaded, the records read from them, and how many of those were rejected. */
  files: number;
  events: number;
  rejected: number;
}

/** Consecutive hours in one state, both ends included. */
export interface HourRun {
  state: HourStatus['state'];
  from: Hour;
  to: Hour;
  hours: number;
}

export interface Hours {
  /** In order, from the first known hour to the last. The missing hours of very long gaps are only in `ranges`. */
  hours: HourStatus[];
  /** Every hour from the first to the last. */
  ranges: HourRun[];
  /** The files that name no day, which belong to no hour and to every range. Null where none is known. */
  undated: Omit<HourStatus, 'hour'> | null;
}

export async function readHours(session: Session, span: Span): Promise<Hours> {
  const known = await readKnownHours(session, span);
  const dated = known.filter(({ hour }) => hour !== UNDATED);
  const ranges = rangesOf(dated);
  const first = dated.length < known.length ? known[0]! : null;
  const undated = first && { state: first.state, files: first.files, events: first.events, rejected: first.rejected };
  return { hours: dated.concat(listMissing(ranges)).sort(byHour), ranges, undated };
}

/** A file that names only a day is entered under the day's first hour. If these hours begin in such a day, they begin with it. */
export async function withWholeDay({ db }: Session, hours: Span): Promise<Span> {
  const startMs = Math.floor(hours.startMs / DAY_MS) * DAY_MS;
  for (const table of startMs < hours.startMs ? ['fm_files', 'fm_failed_files'] : []) {
    const paths = await db(table).where('partition_hour', toSqlTime(startMs)).pluck<string[]>('path');
    if (paths.some((path) => !path.startsWith(SINGLE_EVENT_PREFIX) && partitionHourOf(path) === null))
      return { ...hours, startMs };
  }
  return hours;
}

const byHour = (a: HourStatus, b: HourStatus): number => (a.hour < b.hour ? -1 : 1);
const emptyHour = (hour: Hour): HourStatus => ({ hour, state: 'missing', files: 0, events: 0, rejected: 0 });

async function readKnownHours(session: Session, span: Span): Promise<HourStatus[]> {
  const { db } = session;
  const loaded = await db('fm_files')
    .where(ofHours(span))
    .whereNot(schemaHas(session, 'nights') ? { reading_key: LEFT_OUT } : {})
    .groupBy('partition_hour')
    .count({ files: '*' })
    .max({ path: 'path' })
    .sum({ events: 'events_read', rejected: 'events_rejected' })
    .select<Array<{ at: string; path: string; files: number; events: number; rejected: number }>>({
      at: 'partition_hour',
    });
  const failed = await db('fm_failed_files').where(ofHours(span)).distinct('partition_hour');

  const known = new Map<Hour, HourStatus>();
  for (const { at, files, events, rejected } of loaded) {
    const hour = hourOf(fromSqlTime(at));
    known.set(hour, { hour, state: 'loaded', files, events, rejected });
  }
  // A file that names only a day is entered under the day's first hour, and stands for all of them.
  for (const { at, path } of loaded.filter(({ at }) => fromSqlTime(at) % DAY_MS === 0)) {
    if (path.startsWith(SINGLE_EVENT_PREFIX) || partitionHourOf(path) !== null) continue;
    if (hourOf(fromSqlTime(at)) === UNDATED) continue;
    for (let ms = fromSqlTime(at); ms < fromSqlTime(at) + DAY_MS && ms <= span.finishMs; ms += HOUR_MS) {
      if (!known.has(hourOf(ms))) known.set(hourOf(ms), { ...emptyHour(hourOf(ms)), state: 'loaded' });
    }
  }
  for (const { partition_hour } of failed) {
    const hour = hourOf(fromSqlTime(partition_hour));
    known.set(hour, { ...(known.get(hour) ?? emptyHour(hour)), state: 'failed' });
  }
  return [...known.values()].sort(byHour);
}

function rangesOf(known: HourStatus[]): HourRun[] {
  const ranges: HourRun[] = [];
  for (const { hour, state } of known) {
    const last = ranges.at(-1);
    const nextMs = last ? hourStartMs(last.to) + HOUR_MS : hourStartMs(hour);
    const skipped = (hourStartMs(hour) - nextMs) / HOUR_MS;
    if (skipped > 0) {
      ranges.push({ state: 'missing', from: hourOf(nextMs), to: hourOf(hourStartMs(hour) - HOUR_MS), hours: skipped });
    }
    if (skipped === 0 && last?.state === state) Object.assign(last, { to: hour, hours: last.hours + 1 });
    else ranges.push({ state, from: hour, to: hour, hours: 1 });
  }
  return ranges;
}

/** The newest gaps have the first claim. */
function listMissing(ranges: HourRun[]): HourStatus[] {
  const missing: HourStatus[] = [];
  for (const { state, from, hours } of ranges.toReversed()) {
    const room = Math.min(LONGEST_LISTED_GAP_HOURS, MAX_LISTED_MISSING_HOURS - missing.length);
    if (state !== 'missing' || hours > room) continue;
    for (let n = 0; n < hours; n++) missing.push(emptyHour(hourOf(hourStartMs(from) + n * HOUR_MS)));
  }
  return missing;
}
