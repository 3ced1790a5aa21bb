import type { Knex } from 'knex';
import { DAY_MS, formatDay, hourStartMs, UNDATED, type Span } from '../time';

const padded = (count: number, digits: number): string[] =>
  Array.from({ length: count }, (_, n) => String(n).padStart(digits, '0'));
const TWO = padded(60, 2);
const THREE = padded(1000, 3);

let cachedDay = NaN;
let cachedDate = '';

/**
 * `2019-06-01 18:17:10.101`, in UTC. Times cross every driver as this text, so no driver's or session's zone can touch
 * them. It is called for every fix, and `toISOString` alone would cost more than parsing the event did.
 */
export function toSqlTime(timeMs: number): string {
  const day = Math.floor(timeMs / DAY_MS);
  if (day !== cachedDay) {
    cachedDate = formatDay(timeMs);
    cachedDay = day;
  }
  const ms = timeMs - day * DAY_MS;
  const seconds = (ms / 1000) | 0;
  const minutes = (seconds / 60) | 0;
  return `${cachedDate} ${TWO[(minutes / 60) | 0]}:${TWO[minutes % 60]}:${TWO[seconds % 60]}.${THREE[ms % 1000]}`;
}

export function fromSqlTime(text: string): number {
  return Date.parse(`${text.replace(' ', 'T')}Z`);
}

export function toSqlTimeOrNull(timeMs: number | null): string | null {
  return timeMs === null ? null : toSqlTime(timeMs);
}

export function fromSqlTimeOrNull(text: string | null): number | null {
  return text === null ? null : fromSqlTime(text);
}

/** `2024-03-05`. PostgreSQL's driver gives a date as its midnight in this process's zone. */
export function fromSqlDate(date: string | Date): string {
  return typeof date === 'string' ? date : formatDay(Date.UTC(date.getFullYear(), date.getMonth(), date.getDate()));
}

export function sqlRange({ startMs, finishMs }: Span): [string, string] {
  return [toSqlTime(startMs), toSqlTime(finishMs)];
}

/** The `partition_hour` that is stored for a file whose path names no day. Users are given null in its place. */
export const UNDATED_SQL_TIME = toSqlTime(hourStartMs(UNDATED));

/** Engines spell a time that they give back in different ways, so its text cannot be compared. */
export function isUndatedFile({ partition_hour }: { partition_hour: string }): boolean {
  return fromSqlTime(partition_hour) === hourStartMs(UNDATED);
}

/** Chooses the files of these hours. Undated files are among those of any hours. */
export function ofHours(hours: Span, column = 'partition_hour'): Knex.QueryCallback {
  return (either) => void either.whereBetween(column, sqlRange(hours)).orWhere(column, UNDATED_SQL_TIME);
}

export function spanOf({ start, finish }: Record<'start' | 'finish', string>): Span {
  return { startMs: fromSqlTime(start), finishMs: fromSqlTime(finish) };
}
