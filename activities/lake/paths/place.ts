import type { Hour } from '../../time';
import { holds, hourOfParts, isInCalendar, overlap, spanWithSlack, type DateParts, type HourSpan } from './date-parts';

/** What the folders down to one of them say about time. */
export interface Place {
  /** Once set, it is the hour of everything beneath. */
  hour: Hour | null;
  /** The first hour of the last day that a folder has named. */
  day: Hour | null;
  /** No file beneath has an hour outside this span, which is what lets a search pass a folder by. */
  span: HourSpan;
  parts: DateParts;
  /** Whether this very folder gave the last of the parts, so that a bare number may give the next. */
  adjacent: boolean;
}

export const ALL_TIME: HourSpan = { first: '0000-01-01T00', last: '9999-12-31T23' };
const TOP: Place = { hour: null, day: null, span: ALL_TIME, parts: [], adjacent: false };

export function enterFolder(place: Place, name: string): Place {
  // S3 keys may hold a doubled slash.
  if (place.hour !== null || name === '') return place;
  const undated = { ...place, adjacent: false };
  const parts = datePartsOfFolder(name, place.parts, place.adjacent);
  if (parts === null || !isInCalendar(parts)) return undated;
  if (parts.length === 4) {
    const hour = hourOfParts(parts);
    return holds(place.span, hour)
      ? { hour, day: null, span: { first: hour, last: hour }, parts, adjacent: true }
      : undated;
  }
  // A year alone narrows nothing, since 2001 may as well be a vehicle with years beneath it.
  const span = parts.length === 1 ? place.span : overlap(place.span, spanWithSlack(parts));
  if (span === null) return undated;
  const day = parts.length === 3 ? hourOfParts(parts) : place.day;
  if (day !== null && holds(span, day)) return { hour: null, day, span, parts, adjacent: true };
  // Nothing beneath a day is undated, which is what lets a search for undated files pass a day by.
  return place.day === null ? { hour: null, day: null, span, parts, adjacent: true } : undated;
}

export function placeOf(folder: string): Place {
  return folder.split('/').reduce(enterFolder, TOP);
}

/** The keys of `key=value` folders, by the part of a date that they give. A word may come first, as in `event_day`. */
const PART_KEYS = [/(^|_)(year|yyyy|yr|y)$/, /(^|_)(month|mm|mon|m)$/, /(^|_)(day|dd|d)$/, /(^|_)(hour|hh|hr|h)$/];
const DATE_KEY = /date|time|month|day|hour|partition|ymd|yyyy|(^|_)(dt|ds|ts|hr|d|p)$/;

const SEPARATED =
  /^(\d{4})[-_.](\d\d?)(?:[-_.](\d\d?)(?:[-_.t ](\d\d?)(?:[-_.:]?\d\d){0,2}(?:\.\d+)?(?:z|\+\d\d(?::?\d\d)?|(?<=:\d\d(?:\.\d+)?)-\d\d:?\d\d)?)?)?$/;
const COMPACT = /^(\d{4})(\d\d)(?:(\d\d)(?:[-_.t ]?(\d\d)(?:\d\d){0,2}z?)?)?$/;

/** The date that a folder's name starts or continues, or null if it does neither. It may not be in the calendar. */
function datePartsOfFolder(name: string, above: DateParts, adjacent: boolean): DateParts | null {
  const equals = name.indexOf('=');
  const key = equals < 0 ? null : name.slice(0, equals).toLowerCase();
  // Hive escapes the colons and spaces of a timestamp.
  const value = name
    .slice(equals + 1)
    .toLowerCase()
    .replaceAll('%3a', ':')
    .replaceAll('%2b', '+')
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
