import { DAY_MS, dayOfDate, dayOfOrdinal, dayOfWeekDate, HOUR_MS, MINUTE_MS } from './calendar';

const CALENDAR_DATE = /(?<mark>[-/.])(?<month>\d\d?)\k<mark>(?<day>\d\d?)|(?<basicMonth>\d\d)(?<basicDay>\d\d)/;
const OTHER_DATE = /-?W(?<week>\d\d)-?(?<weekday>\d)|-?(?<ordinal>\d{3})/;
const CLOCK = /(?<hour>\d\d|\d(?=:))(?::?(?<minute>\d\d)(?::?(?<second>\d\d))?)?(?:[.,](?<fraction>\d+))?/;
// Java and Go write the zone's name after the offset; the offset alone decides.
const ZONE =
  /Z(?:\[UTC\])?|UTC|GMT|(?:UTC|GMT)?(?<sign>[-+−])(?<zoneHour>\d\d|\d(?!\d))(?::?(?<zoneMinute>\d\d))?(?:\[[\w/+:-]+\]| [A-Z]{3,5})?/;
const ISO_TIME = new RegExp(
  `^(?<year>\\d{4})(?:${CALENDAR_DATE.source}|${OTHER_DATE.source})(?:(?:T| +)${CLOCK.source} ?(?:${ZONE.source})?|Z)?$`,
  'i',
);

type Parts = Partial<Record<string, string>>;

/**
 * An ISO 8601 time in milliseconds since 1970, with no zone meaning UTC. Null where the text has another shape,
 * and NaN where it has the shape but names no instant, as with 30 February.
 */
export function parseIsoTime(text: string): number | null {
  const parts: Parts | undefined = ISO_TIME.exec(text)?.groups;
  if (!parts) return null;
  const timeMs = dayOf(parts) * DAY_MS + clockMsOf(parts) - offsetMsOf(parts);
  // A leap second ends a UTC day. As in Unix time, it is read as the first second of the next.
  if (parts.second === '60' && Math.floor(timeMs / 1000) % (DAY_MS / 1000) !== 0) return NaN;
  return timeMs;
}

function dayOf(parts: Parts): number {
  const year = Number(parts.year);
  if (parts.week) return dayOfWeekDate(year, Number(parts.week), Number(parts.weekday));
  if (parts.ordinal) return dayOfOrdinal(year, Number(parts.ordinal));
  return dayOfDate(year, Number(parts.month ?? parts.basicMonth), Number(parts.day ?? parts.basicDay));
}

function clockMsOf({ hour, minute, second, fraction }: Parts): number {
  const [minutes, seconds] = [Number(minute ?? 0), Number(second ?? 0)];
  if (minutes > 59 || seconds > 60) return NaN;
  // The fraction belongs to the last part given. Whole numbers keep 0.57 s from becoming 569 ms.
  const unitMs = second ? 1000 : minute ? MINUTE_MS : HOUR_MS;
  const fractionMs = fraction ? Math.floor((Number(fraction.slice(0, 9).padEnd(9, '0')) * unitMs) / 1e9) : 0;
  const hours = Number(hour ?? 0);
  const withinHourMs = minutes * MINUTE_MS + seconds * 1000 + fractionMs;
  return hours < 24 || (hours === 24 && withinHourMs === 0) ? hours * HOUR_MS + withinHourMs : NaN;
}

function offsetMsOf({ sign, zoneHour, zoneMinute }: Parts): number {
  if (!sign) return 0;
  const [hours, minutes] = [Number(zoneHour), Number(zoneMinute ?? 0)];
  if (hours > 23 || minutes > 59) return NaN;
  return (sign === '+' ? 1 : -1) * (hours * HOUR_MS + minutes * MINUTE_MS);
}
