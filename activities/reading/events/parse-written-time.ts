import type { DateOrder } from '../../mapping';
import { HOUR_MS, MINUTE_MS } from '../../time';
import { parseIsoTime, type IsoTime } from './parse-iso-time';
import { byAbbreviation, unknownOrder, whyNoTime } from './parse-time';
import { badValue, isProblem, type Problem } from './problem';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const DATES = [
  /^(?<year>\d{4})(?<mark>[-/.])(?<month>\d\d?|[a-z]{3,9})\k<mark>(?<day>\d\d?)/i,
  /^(?<first>\d\d?)(?<mark>[-/.]) ?(?<second>\d\d?)\k<mark> ?(?<year>\d{4}|\d\d)/,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<month>[a-z]{3,9})[.,]?[-/ ]?(?<year>\d{4}|\d\d)/i,
  /^(?<month>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})/i,
];
const CLOCK =
  /^(?:,? (?:at |- )?|[T:_-])(\d\d?)(?:[:.](\d\d)(?:[:.](\d\d)([.,]\d+)?)?|(?= ?[ap]))(?: ?([ap])\.?m\.?)?(.*)$/i;
const MINUTES = /^(.*?\d:)(\d\d(?::\d\d(?:[.,]\d+)?)?)((?![:\d.,]).*)$/;
const MAX_KNOWN_HOURS = 10_000;

/** The text on both sides of a time's minutes and seconds, and the hour that it stands for. */
interface KnownHour {
  order: DateOrder | null;
  before: string;
  after: string;
  /** Null where the text cannot be read in this way. */
  start: IsoTime | null;
}

const knownHours = new Map<string, KnownHour>();
let lastHour: KnownHour = { order: null, before: '', after: '', start: null };

/**
 * ISO 8601, and dates in any order, English names of months, and a clock of 12 hours. The patterns cost more than all
 * the rest of a row, so they are run once for each hour. What was met before affects the speed and never the result.
 */
export function parseWrittenTime(text: string, field: string, order: DateOrder | null): IsoTime | Problem {
  const time = lastHour.order === order ? withinHour(text, lastHour) : null;
  if (time) return time;
  const [, before, , after] = (text.length < 100 && MINUTES.exec(text)) || [];
  if (before === undefined || after === undefined) return parseWhole(text, field, order);
  const key = `${order} ${before}\n${after}`;
  let hour = knownHours.get(key);
  if (!hour) {
    if (knownHours.size === MAX_KNOWN_HOURS) knownHours.clear();
    // Copies, since a slice would keep a whole window of text alive.
    hour = learnHour(structuredClone(before), structuredClone(after), order);
    knownHours.set(structuredClone(key), hour);
  }
  lastHour = hour;
  return withinHour(text, hour) ?? parseWhole(text, field, order);
}

/** Trying both ends of the hour shows that the digits in between really are its minutes and seconds. */
function learnHour(before: string, after: string, order: DateOrder | null): KnownHour {
  const first = parseWhole(`${before}00:00${after}`, '', order);
  const last = parseWhole(`${before}59:58.5${after}`, '', order);
  const isHour = !isProblem(first) && !isProblem(last) && last.timeMs - first.timeMs === HOUR_MS - 1500;
  return { order, before, after, start: isHour ? first : null };
}

function withinHour(text: string, { before, after, start }: KnownHour): IsoTime | null {
  if (!start || !text.startsWith(before) || !text.endsWith(after)) return null;
  const at = before.length;
  const length = text.length - after.length - at;
  if (length !== 2 && !(text[at + 2] === ':' && (length === 5 || (length > 6 && /[.,]/.test(text[at + 5]!)))))
    return null;
  const digit = (offset: number, most = 9): number => {
    const value = text.charCodeAt(at + offset) - 0x30;
    return value >= 0 && value <= most ? value : NaN;
  };
  let timeMs = start.timeMs + (digit(0, 5) * 10 + digit(1)) * MINUTE_MS;
  if (length > 2) timeMs += (digit(3, 5) * 10 + digit(4)) * 1000;
  for (let offset = 6, placeMs = 100; offset < length; offset++, placeMs = (placeMs / 10) | 0) {
    timeMs += digit(offset) * placeMs;
  }
  return Number.isNaN(timeMs) ? null : { timeMs, hasClock: true, hasZone: start.hasZone };
}

function parseWhole(original: string, field: string, order: DateOrder | null): IsoTime | Problem {
  const plain = parseIsoTime(original);
  if (plain) return plain;
  const text = original
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(/ \([^()]*\)$/, '');
  let match: RegExpExecArray | null = null;
  for (const pattern of DATES) match ??= pattern.exec(text);
  const clock = match && isoClockOf(text.slice(match[0].length));
  if (!match || clock === null) return notATime(original, field);

  const { year = '', first, second = '' } = match.groups!;
  let { month = '', day } = match.groups!;
  if (first !== undefined) {
    const known = order ?? (year.length === 4 ? evidentOrder(Number(first), Number(second)) : null);
    if (known === null) {
      return unknownOrder(original, field, 'set "dates" to "day-first" or "month-first" in the mapping');
    }
    [day, month] = known === 'day-first' ? [first, second] : [second, first];
  } else if (/^[a-z]/i.test(month)) {
    month = String(MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1);
    if (month === '0') return notATime(original, field);
  }
  const iso = `${year.length === 4 ? '' : year < '70' ? '20' : '19'}${year}-${month}-${day}${clock}`;
  return (
    parseIsoTime(iso) ?? (whyNoTime(iso, field).code === 'ambiguous_time' ? byAbbreviation : notATime)(original, field)
  );
}

/** The order that a date shows by itself, as 25/03 does. For 03/03, either will do. */
function evidentOrder(first: number, second: number): DateOrder | null {
  return first > 12 || first === second ? 'day-first' : second > 12 ? 'month-first' : null;
}

function isoClockOf(text: string): string | null {
  if (text === '') return '';
  const [, hour, minute = '00', second = '00', fraction = '', half, zone] = CLOCK.exec(text) ?? [];
  if (hour === undefined || (half && Number(hour) > 12)) return null;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  return `T${hours}:${minute}:${second}${fraction}${zone}`;
}

function notATime(text: string, field: string): Problem {
  return badValue('invalid_time', field, text, 'is not a date with a time: write it as 2019-06-01 18:17:10');
}
