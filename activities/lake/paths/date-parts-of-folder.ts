import type { DateParts } from './date-parts';

/** The keys of `key=value` folders, by the part of a date that they give. A word may come first, as in `event_day`. */
const PART_KEYS = [/(^|_)(year|yyyy|yr|y)$/, /(^|_)(month|mm|mon|m)$/, /(^|_)(day|dd|d)$/, /(^|_)(hour|hh|hr|h)$/];
const DATE_KEY = /date|time|month|day|hour|partition|ymd|yyyy|(^|_)(dt|ds|ts|hr|d|p)$/;

const SEPARATED = /^(\d{4})[-_.](\d\d?)(?:[-_.](\d\d?)(?:[-_.t ](\d\d?)(?:[-_.:]?\d\d){0,2}z?)?)?$/;
const COMPACT = /^(\d{4})(\d\d)(?:(\d\d)(?:[-_.t ]?(\d\d)(?:\d\d){0,2}z?)?)?$/;

/** The date that a folder's name starts or continues, or null if it does neither. It may not be in the calendar. */
export function datePartsOfFolder(name: string, above: DateParts, adjacent: boolean): DateParts | null {
  const equals = name.indexOf('=');
  const key = equals < 0 ? null : name.slice(0, equals).toLowerCase();
  // Hive escapes the colons and spaces of a timestamp.
  const value = name
    .slice(equals + 1)
    .toLowerCase()
    .replaceAll('%3a', ':')
    .replaceAll('%20', ' ');

  if (/^\d{4}$/.test(value)) return key === null || PART_KEYS[0]?.test(key) ? [Number(value)] : null;
  if (/^\d\d?$/.test(value)) {
    const continues = key === null ? adjacent : above.length > 0 && PART_KEYS[above.length]?.test(key);
    return continues ? [...above, Number(value)] : null;
  }
  if (key !== null && !DATE_KEY.test(key)) return null;
  const match = SEPARATED.exec(value) ?? COMPACT.exec(value);
  if (!match) return null;
  const parts = match.slice(1).filter(Boolean).map(Number);
  // A bare 200107 or 2001-7 is as likely a vehicle's number as a month, unless its year stands above it.
  const doubtful = parts.length === 2 && key === null && !/^\d{4}-\d\d$/.test(value) && above[0] !== parts[0];
  return doubtful ? null : parts;
}
