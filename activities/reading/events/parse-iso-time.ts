import { DAY_MS, dayOfDate, dayOfOrdinal, dayOfWeekDate, HOUR_MS, MINUTE_MS } from '../../time';

/** Year; then month and day (with marks, or without), or week and weekday, or the day of the year. */
const DATE = /(\d{4})(?:([-/.])(\d\d?)\2(\d\d?)|(\d\d)(\d\d)|-?W(\d\d)-?(\d)|-?(\d{3}))/;
/** Hour, minute, second, and a fraction of the last of them that is given. */
const CLOCK = /(\d\d|\d(?=:))(?::?(\d\d)(?::?(\d\d))?)?(?:[.,](\d+))?/;
/** Sign, hours and minutes. Java and Go write the zone's name after the offset; the offset alone decides. */
const ZONE = /Z(?:\[UTC\])?|UTC|GMT|(?:UTC|GMT)?([-+−])(\d\d|\d(?!\d))(?::?(\d\d))?(?:\[[\w/+:-]+\]| [A-Z]{3,5})?/;
const ISO_TIME = new RegExp(`^${DATE.source}(?:(?:T| +)${CLOCK.source} ?(?:${ZONE.source})?|Z)?$`, 'i');

const LETTER_A = 0x41;

type Parts = (string | undefined)[];

export interface IsoTime {
  /** Since 1970, as if in UTC where there is no zone. NaN where the text names no instant, as with 30 February. */
  timeMs: number;
  hasClock: boolean;
  hasZone: boolean;
}

/** Null where the text has another shape than ISO 8601. */
export function parseIsoTime(text: string): IsoTime | null {
  const match = ISO_TIME.exec(text);
  if (!match) return null;
  const [date, clock, zone] = [match.slice(1, 10), match.slice(10, 14), match.slice(14)];
  const timeMs = dayOf(date) * DAY_MS + clockMsOf(clock) - offsetMsOf(zone);
  // A leap second ends a UTC day. As in Unix time, it is read as the first second of the next.
  const exists = clock[2] !== '60' || Math.floor(timeMs / 1000) % (DAY_MS / 1000) === 0;
  const hasZone = zone[0] !== undefined || text.charCodeAt(text.length - 1) >= LETTER_A;
  return { timeMs: exists ? timeMs : NaN, hasClock: clock[0] !== undefined, hasZone };
}

function dayOf([year, , month, day, basicMonth, basicDay, week, weekday, ordinal]: Parts): number {
  if (week) return dayOfWeekDate(whole(year), whole(week), whole(weekday));
  if (ordinal) return dayOfOrdinal(whole(year), whole(ordinal));
  return dayOfDate(whole(year), whole(month ?? basicMonth), whole(day ?? basicDay));
}

function clockMsOf([hour, minute, second, fraction]: Parts): number {
  if (whole(minute) > 59 || whole(second) > 60) return NaN;
  // Whole numbers keep 0.57 s from becoming 569 ms.
  const unitMs = second ? 1000 : minute ? MINUTE_MS : HOUR_MS;
  const digits = fraction?.slice(0, 9) ?? '';
  const fractionMs = Math.floor((whole(digits) * unitMs) / 10 ** digits.length);
  const hours = whole(hour);
  const withinHourMs = whole(minute) * MINUTE_MS + whole(second) * 1000 + fractionMs;
  return hours < 24 || (hours === 24 && withinHourMs === 0) ? hours * HOUR_MS + withinHourMs : NaN;
}

function offsetMsOf([sign, hour, minute]: Parts): number {
  if (whole(hour) > 23 || whole(minute) > 59) return NaN;
  return (sign === '+' ? 1 : -1) * (whole(hour) * HOUR_MS + whole(minute) * MINUTE_MS);
}

/** Several times quicker than `Number` for a few digits. */
function whole(digits = ''): number {
  let value = 0;
  for (let i = 0; i < digits.length; i++) value = value * 10 + digits.charCodeAt(i) - 0x30;
  return value;
}
