import type { DateOrder, FileEntry } from '../../mapping';
import { DAY_MS, type Zone } from '../../time';
import { parseIsoTime } from './parse-iso-time';
import { checkTime, epochToMs, parseTime } from './parse-time';
import { parseWrittenTime } from './parse-written-time';
import { badValue, isProblem, type Problem } from './problem';
import { isNoValue, Timestamp } from './values';

export interface TimeRules {
  /** Of the times that carry none. */
  zone: Zone;
  dates: DateOrder | null;
  /** For fixes: with the date alone, all of a day's would fall on its midnight. */
  needsClock?: boolean;
  /** For a finish that shares its start's date, and lies past midnight. */
  isNextDay?: boolean;
  /** How a clock that stands apart from its date is written, if it is a number. */
  clock?: FileEntry['clock'];
}

const NUMBER = /^[-+]?[\d.,]+(?:e[-+]?\d+)?$/i;
const FINE_EPOCH = /^([1-9]\d{11,12})(?:\d{3}|\d{6})(?:\.\d+)?$/;
const COMPACT_TIME = /^((?:19|20)\d{6})(\d{6})$/;
/** Spreadsheets, pandas and SAS write a date with its midnight. */
const MIDNIGHT = /[T :]0?0:00(?::00(?:\.0+)?)?(?:Z|\+00(?::?00)?)?$| 12:00(?::00)? ?AM$/i;
/** A day of service may run on for a further one. */
const MAX_CLOCK_SECONDS = (2 * DAY_MS) / 1000;

/** Every time that an event may have, and those that trackers and spreadsheets write, in whole milliseconds. */
export function parseMappedTime(value: unknown, field: string, rules: TimeRules): number | Problem {
  if (value instanceof Timestamp) return place(value.ms, value.isWall, value, field, rules);
  if (typeof value === 'number') return epochToMs(value) ?? parseEpoch(String(value), value, field, rules);
  if (typeof value !== 'string') return parseTime(value, field);
  const text = value.trim();
  const epochMs = text.length <= 13 ? epochToMs(wholeNumberOf(text)) : null;
  if (epochMs !== null) return epochMs;
  if (NUMBER.test(text) && text.indexOf('.') === text.lastIndexOf('.')) {
    // A spreadsheet shows a long number as 1.55941E+09, and saves only those digits.
    if (/^\d[.,]?\d{0,6}E/.test(text)) return badValue('invalid_time', field, value, 'has lost its last digits');
    return epochToMs(Number(text)) ?? parseEpoch(text.replace(',', '.'), value, field, rules);
  }
  const time = parseWrittenTime(text, field, rules.dates);
  if (isProblem(time)) return time;
  if (rules.needsClock && !time.hasClock) return badValue('invalid_time', field, value, 'has no time of day');
  return place(time.timeMs, !time.hasZone, value, field, rules);
}

/** A time whose date and clock stand apart. Seconds are those that have passed, also on a day when the clocks change. */
export function parseDateAndClock(date: unknown, clock: unknown, field: string, rules: TimeRules): number | Problem {
  const day = String(date).trim().replace(MIDNIGHT, '');
  const text = String(clock).trim();
  if (rules.clock !== 'seconds') {
    const digits = rules.clock === 'hhmmss' ? text.replace(/^\d+/, (whole) => whole.padStart(6, '0')) : text;
    return parseMappedTime(`${day} ${digits}`, field, rules);
  }
  const seconds = /^\d+(?:[.,]\d+)?$/.test(text) ? Number(text.replace(',', '.')) : NaN;
  if (!(seconds < MAX_CLOCK_SECONDS)) {
    return badValue('invalid_time', field, clock, 'is not a count of seconds since midnight, within two days');
  }
  const midnight = parseWrittenTime(`${day} 00:00:00`, field, rules.dates);
  if (isProblem(midnight)) return midnight;
  const dayMs = checkTime(midnight.timeMs + (rules.isNextDay ? DAY_MS : 0), date, field);
  if (isProblem(dayMs)) return dayMs;
  return checkTime(rules.zone.scheduledInstantOf(dayMs) + Math.floor(Math.round(seconds * 1e6) / 1000), date, field);
}

/** Whether a cell or a field holds no value, in any of the ways to write that. */
export function isBlank(value: unknown): boolean {
  return isNoValue(value) || (typeof value === 'string' && value.trim() === '');
}

function place(timeMs: number, isWall: boolean, value: unknown, field: string, rules: TimeRules): number | Problem {
  const checked = checkTime(timeMs + (rules.isNextDay ? DAY_MS : 0), value, field);
  if (!isWall || typeof checked !== 'number') return checked;
  const instant = rules.zone.instantOf(checked);
  if (typeof instant === 'number') return checkTime(instant, value, field);
  return instant === 'twice'
    ? badValue('ambiguous_time', field, value, `${rules.zone.name} has twice, as its clocks go back`)
    : badValue('invalid_time', field, value, `${rules.zone.name} does not have, as its clocks go forward`);
}

/** Microseconds and nanoseconds are cut by their digits: a double would round them into the next millisecond. */
function parseEpoch(text: string, value: unknown, field: string, rules: TimeRules): number | Problem {
  const fine = FINE_EPOCH.exec(text);
  if (fine) return Number(fine[1]);
  const compact = COMPACT_TIME.exec(text);
  if (compact) return place(parseIsoTime(`${compact[1]}T${compact[2]}`)!.timeMs, true, value, field, rules);
  return /^1\.\d+e\+?1[58]$/i.test(text)
    ? parseEpoch(BigInt(Number(text)).toString(), value, field, rules)
    : parseTime(text, field);
}

/** NaN unless the text is digits alone. It is several times quicker than a pattern and `Number`. */
function wholeNumberOf(text: string): number {
  let value = text === '' ? NaN : 0;
  for (let index = 0; index < text.length; index++) {
    const digit = text.charCodeAt(index) - 0x30;
    value = digit >= 0 && digit <= 9 ? value * 10 + digit : NaN;
  }
  return value;
}
