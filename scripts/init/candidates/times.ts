import { valuesInPath, type DateOrder, type FileEntry } from '../../../activities/mapping';
import { parseDateAndClock, parseMappedTime, Timestamp } from '../../../activities/reading';
import { DAY_MS, MINUTE_MS, zoneNamed } from '../../../activities/time';
import { columnOf, isLike, isMostly, type Column } from '../columns';
import type { Candidate } from './candidate';
import { CLOCK_WORD, scoreOf, TIME, TIME_WORD } from './clues';
import { dayPattern } from './path-parts';

const [EARLIEST_MS, LATEST_MS] = [Date.UTC(1990, 0), Date.UTC(2100, 0)];
const ORDERS = ['day-first', 'month-first'] as const;
const CLOCK = /^\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m|z)?$/i;
const NUMBER = /^\d+([.,]\d+)?$/;
const HHMMSS = /^(?:(?:[01]?\d|2[0-3])[0-5]\d[0-5]\d|[0-5]?\d[0-5]\d|[0-5]?\d)([.,]\d+)?$/;

export interface Time extends Candidate {
  /** Its one column, or its date and its clock. */
  columns: Column[];
  /** For each record, with UTC for the times that carry no zone. NaN stands for none. */
  timesMs: number[];
  /** The order of day and month in which most of them are valid. */
  order: DateOrder;
  /** The same times in an order. */
  read(order: DateOrder): number[];
  /** One as it is written. */
  example: string;
  isWall: boolean;
  /** An offset from UTC that the times carry, with one of them. */
  local: { atMs: number; offsetMs: number } | null;
}

/** Every column of times, and every date with a clock. `paths` has each record's file, where a date may be too. */
export function timeCandidates(columns: Column[], paths: string[] | null): Time[] {
  const isDay = (value: unknown): boolean => ORDERS.some((order) => isTime(timeOf([value, '0'], order, 'seconds')));
  let dates = columns.filter((column) => !isLike(column, /^\d{7}$/) && isMostly(column.examples, isDay));
  const pattern = dates.length === 0 && paths?.[0] !== undefined ? dayPattern(paths[0]) : null;
  if (pattern) {
    const days = new Map([...new Set(paths)].map((path) => [path, valuesInPath(pattern, path).get('day')]));
    dates = [
      columnOf(
        'day',
        paths!.map((path) => days.get(path)),
      ),
    ];
  }
  const pairs = columns.flatMap((clock) => {
    // Of several dates, a clock goes with the nearest before it.
    const date = dates.findLast((one) => columns.indexOf(one) < columns.indexOf(clock)) ?? dates[0];
    if (!date || date === clock) return [];
    if (isLike(clock, CLOCK)) return [candidateOf([date, clock])];
    if (!isLike(clock, NUMBER)) return [];
    // Few counts of seconds look like a clock's digits, so many that all do are such digits.
    const isDigits = new Set(clock.examples).size >= 10 && clock.examples.every((value) => HHMMSS.test(String(value)));
    return [candidateOf([date, clock], isDigits ? 'hhmmss' : 'seconds')];
  });
  for (const pair of pairs) if (pair && pattern) pair.keys.path = pattern;
  return [...columns.map((column) => candidateOf([column])), ...pairs].filter((time) => time !== null);
}

function candidateOf(columns: Column[], clock?: FileEntry['clock']): Time | null {
  const [first, last] = [columns[0]!, columns.at(-1)!];
  const tried = last.examples.map((value) => (first === last ? [value] : [first.examples[0], value]));
  const [dayFirst, monthFirst] = ORDERS.map((order) => tried.filter((parts) => isTime(timeOf(parts, order, clock))));
  const order = dayFirst!.length >= monthFirst!.length ? 'day-first' : 'month-first';
  const valid = order === 'day-first' ? dayFirst! : monthFirst!;
  if (!isMostly(tried, (parts) => valid.includes(parts))) return null;

  const read = (dates: DateOrder): number[] =>
    last.values.map((value, n) => timeOf(first === last ? [value] : [first.values[n], value], dates, clock));
  const parts = valid[0]!;
  const atMs = timeOf(parts, order, clock);
  const [, sign, hours, minutes = '0'] = /\d:\d\d(?:[.,]\d+)? ?([-+])(\d\d):?(\d\d)?$/.exec(String(parts.at(-1))) ?? [];
  const offsetMs = Number(`${sign}${Number(hours) * 60 + Number(minutes)}`) * MINUTE_MS;
  const isWall = timeOf(parts, order, clock, 'Etc/GMT-1') !== atMs;
  let timesMs: number[] | undefined;
  return {
    keys: { 'fields.time': first === last ? last.name : [first.name, last.name], ...(clock && { clock }) },
    score: scoreOfTime(last, atMs, clock !== undefined) + (isWall ? 0 : 0.25) - (first === last ? 0 : 0.1),
    columns,
    get timesMs() {
      return (timesMs ??= read(order));
    },
    order,
    read,
    example: parts.join(' '),
    isWall,
    local: offsetMs ? { atMs, offsetMs } : null,
  };
}

/** Text that reads as a date with a clock is a time, whatever its name. A number may as well be an id, or an odometer. */
function scoreOfTime(column: Column, atMs: number, isCount: boolean): number {
  const named = Math.max(scoreOf(column.words, TIME), -3);
  const share = column.values.filter((value) => value !== null).length / column.values.length;
  if (isCount) return CLOCK_WORD.test(column.words) ? Math.max(named, 0) + 1 : -1;
  if (!isLike(column, NUMBER)) return named + 4 + share;
  const isDoubtful = atMs > Date.now() + DAY_MS || /(?:id| no|number) $/.test(column.words);
  return isDoubtful && !TIME_WORD.test(column.words) ? -1 : named + 3.5 + share;
}

function timeOf([first, second]: unknown[], dates: DateOrder, clock?: FileEntry['clock'], zone = 'UTC'): number {
  if (first === null || second === null || (typeof first === 'object' && !(first instanceof Timestamp))) return NaN;
  const rules = { zone: zoneNamed(zone), dates, clock, needsClock: true };
  const timeMs = second === undefined ? parseMappedTime(first, '', rules) : parseDateAndClock(first, second, '', rules);
  return typeof timeMs === 'number' ? timeMs : NaN;
}

function isTime(timeMs: number): boolean {
  return timeMs >= EARLIEST_MS && timeMs < LATEST_MS;
}
