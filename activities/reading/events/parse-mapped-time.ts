import type { DateOrder } from '../../mapping';
import { DAY_MS, type Zone } from '../../time';
import { parseIsoTime, type IsoTime } from './parse-iso-time';
import { checkTime, epochToMs, parseTime, whyNoTime } from './parse-time';
import { badValue, isProblem, type Problem } from './problem';
import { Timestamp } from './values';

export interface TimeRules {
  /** Of the times that carry none. */
  zone: Zone;
  dates: DateOrder | null;
  /** For fixes: with the date alone, all of a day's would fall on its midnight. */
  needsClock?: boolean;
  /** For a finish that shares its start's date, and lies past midnight. */
  isNextDay?: boolean;
}

const NUMBER = /^[-+]?[\d.,]+(?:e[-+]?\d+)?$/i;
const FINE_EPOCH = /^([1-9]\d{11,12})(?:\d{3}|\d{6})(?:\.\d+)?$/;
const COMPACT_TIME = /^((?:19|20)\d{6})(\d{6})$/;

/** Every time that an event may have, and those that trackers and spreadsheets write, in whole milliseconds. */
export function parseMappedTime(value: unknown, field: string, rules: TimeRules): number | Problem {
  if (value instanceof Timestamp) return place(value.ms, value.isWall, value, field, rules);
  if (typeof value === 'number') return epochToMs(value) ?? parseEpoch(String(value), value, field, rules);
  if (typeof value !== 'string') return parseTime(value, field);
  const text = value.trim();
  if (NUMBER.test(text) && text.indexOf('.') === text.lastIndexOf('.')) {
    // A spreadsheet shows a long number as 1.55941E+09, and saves only those digits.
    if (/^\d[.,]?\d{0,6}E/.test(text)) return badValue('invalid_time', field, value, 'has lost its last digits');
    return epochToMs(Number(text)) ?? parseEpoch(text.replace(',', '.'), value, field, rules);
  }
  const time = parseIsoTime(text) ?? parseWrittenTime(text, field, rules.dates);
  if (isProblem(time)) return time;
  if (rules.needsClock && !time.hasClock) return badValue('invalid_time', field, value, 'has no time of day');
  return place(time.timeMs, !time.hasZone, value, field, rules);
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

/** Dates in any order, English names of months, and a clock of 12 hours. */
function parseWrittenTime(original: string, field: string, order: DateOrder | null): IsoTime | Problem {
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
      const advice = 'set "dates" to "day-first" or "month-first" in the mapping';
      return badValue(
        'ambiguous_time',
        field,
        original,
        `does not say whether the day or the month comes first: ${advice}`,
      );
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

function byAbbreviation(text: string, field: string): Problem {
  return badValue('ambiguous_time', field, text, 'gives its zone by an abbreviation: use an offset, such as +02:00');
}

function notATime(text: string, field: string): Problem {
  return badValue('invalid_time', field, text, 'is not a date with a time: write it as 2019-06-01 18:17:10');
}
