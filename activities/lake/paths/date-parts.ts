import { DAY_MS, HOUR_MS, hourOf, type Hour } from '../../time';

/** A year, then perhaps a month, a day and an hour. */
export type DateParts = readonly number[];

export interface HourSpan {
  first: Hour;
  last: Hour;
}

// Outside these years, a number in a path is far more likely a vehicle's or a depot's.
const FIRST_YEAR = 1970;
const LAST_YEAR = 2199;

export function isInCalendar([year = 0, month = 1, day = 1, hour = 0]: DateParts): boolean {
  if (year < FIRST_YEAR || year > LAST_YEAR || month < 1 || month > 12 || day < 1 || hour > 23) return false;
  return Date.UTC(year, month - 1, day) < Date.UTC(year, month);
}

export function hourOfParts([year = 0, month = 1, day = 1, hour = 0]: DateParts): Hour {
  const pad = (value: number): string => String(value).padStart(2, '0');
  return `${year}-${pad(month)}-${pad(day)}T${pad(hour)}`;
}

/** The hours of a month or a day, and a day more at each end: folders and names may be in different time zones. */
export function spanWithSlack([year = 0, month = 1, day]: DateParts): HourSpan {
  const startMs = Date.UTC(year, month - 1, day ?? 1);
  const endMs = day === undefined ? Date.UTC(year, month) : startMs + DAY_MS;
  return { first: hourOf(startMs - DAY_MS), last: hourOf(endMs + DAY_MS - HOUR_MS) };
}

export function overlap(a: HourSpan, b: HourSpan): HourSpan | null {
  const first = a.first > b.first ? a.first : b.first;
  const last = a.last < b.last ? a.last : b.last;
  return first <= last ? { first, last } : null;
}

export function holds(span: HourSpan, hour: Hour): boolean {
  return span.first <= hour && hour <= span.last;
}
