import { UsageError } from '../errors';
import { HOUR_MS, MIN_TIME_MS } from './dates';
import type { Span } from './spans';

/** The name of a partition, such as `2019-06-01T15`. Names sort as their hours do. */
export type Hour = string;

/**
 * The partition of the files whose paths name no day. It sorts before every hour, so a range from it begins with the
 * oldest. Where it must be a time, as in the ledger, it is the first that every engine holds.
 */
export const UNDATED: Hour = '(undated)';

/** Both ends are included. */
export interface HourRange {
  from: Hour;
  /** Null for "up to the newest". */
  to: Hour | null;
}

export const EVERY_HOUR: HourRange = { from: UNDATED, to: null };

/** Stands for the undated files among spans of hours. */
export const UNDATED_SPAN: Span = { startMs: MIN_TIME_MS, finishMs: MIN_TIME_MS + HOUR_MS };

export function isUndated({ startMs, finishMs }: Span): boolean {
  return startMs === UNDATED_SPAN.startMs && finishMs === UNDATED_SPAN.finishMs;
}

export function hourOf(timeMs: number): Hour {
  return timeMs === MIN_TIME_MS ? UNDATED : new Date(timeMs).toISOString().slice(0, 13);
}

export function hourStartMs(hour: Hour): number {
  return hour === UNDATED ? MIN_TIME_MS : Date.parse(`${hour}:00:00Z`);
}

/** An hour as users are given it. */
export function hourOrNull(hour: Hour): Hour | null {
  return hour === UNDATED ? null : hour;
}

/** Reads a day or an hour. A day stands for its first or its last hour. `name` is what an error calls the value. */
export function parseHour(text: string, edge: 'first' | 'last', name: string): Hour {
  if (text === UNDATED && edge === 'first') return text;
  const match = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d)(?::00){0,2}Z?)?$/i.exec(String(text).trim());
  if (!match) {
    throw new UsageError(`${name} "${text}" is not a day or an hour. Write it like 2019-06-01 or 2019-06-01T15.`);
  }
  const hour = `${match[1]}T${match[2] ?? (edge === 'first' ? '00' : '23')}`;
  const startMs = hourStartMs(hour);
  if (Number.isNaN(startMs) || hourOf(startMs) !== hour || hour.startsWith('0000')) {
    throw new UsageError(`${name} "${text}" is not in the calendar. Check its month, day and hour (00 to 23).`);
  }
  return hour;
}

/** An end that is left out is open. `prefix` is what errors put before the names `from` and `to`. */
export function parseHourRange(range: { from?: string | null; to?: string | null }, prefix = '--'): HourRange {
  const from = parseHour(range.from ?? UNDATED, 'first', `${prefix}from`);
  const to = range.to === undefined || range.to === null ? null : parseHour(range.to, 'last', `${prefix}to`);
  if (to !== null && to < from) {
    throw new UsageError(`${prefix}to ${range.to} is before ${prefix}from ${range.from}. Give the earlier one first.`);
  }
  return { from, to };
}
