import type { DateOrder } from '../../activities/mapping';
import { isNoValue, parseMappedTime } from '../../activities/reading';
import { zoneNamed } from '../../activities/time';

/** The share of a column's values that must fit, so that a footer or a broken row does not spoil it. */
const MOSTLY = 0.8;
const [EARLIEST_MS, LATEST_MS] = [Date.UTC(1990, 0), Date.UTC(2100, 0)];

/** What a sample shows of one field. A time in two columns is one of these, with two headings. */
export interface Column {
  headings: string[];
  /** The words of its name, in lower case with no accents, and with a space on both sides of each. */
  words: string;
  /** One for each record, null where it has none. */
  values: unknown[];
  present: unknown[];
  /** For each record, or null if the column is not one of numbers, or of times. NaN stands for a value that is none. */
  numbers: number[] | null;
  timesMs: number[] | null;
}

export function columnsOf(records: Map<string, unknown>[]): Column[] {
  const names = [...new Set(records.flatMap((record) => [...record.keys()]))];
  const valuesOf = (name: string): unknown[] => records.map((record) => record.get(name));
  const columns = names.map((name) => columnOf([name], valuesOf(name)));
  const isLike = (pattern: RegExp) => (column: Column) =>
    isMostly(column.present, (value) => pattern.test(String(value)));
  const dates = columns.filter(isLike(/^\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}$/));
  const pairs = columns.filter(isLike(/^\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)?$/i)).flatMap((clock) => {
    // Of several dates, a clock goes with the nearest before it.
    const date = dates.findLast((one) => columns.indexOf(one) < columns.indexOf(clock)) ?? dates[0];
    if (!date) return [];
    const values = clock.values.map((value, n) =>
      value === null ? null : `${String(date.values[n])} ${value as string}`,
    );
    return [{ ...columnOf([...date.headings, ...clock.headings], values), words: clock.words }];
  });
  return [...columns, ...pairs];
}

function columnOf(headings: string[], given: unknown[]): Column {
  const values = given.map((value) => (value === '' || isNoValue(value) ? null : value));
  const present = values.filter((value) => value !== null);
  const where = (read: (value: unknown) => number): number[] | null =>
    isMostly(present.slice(0, 50), (value) => !Number.isNaN(read(value))) ? values.map(read) : null;
  return {
    headings,
    words: wordsOf(headings.join(' ')),
    values,
    present,
    numbers: where((value) => (/^(string|number)$/.test(typeof value) ? Number(String(value).replace(',', '.')) : NaN)),
    timesMs: where((value) => {
      const timeMs = timeOf(value, 'day-first') || timeOf(value, 'month-first');
      return timeMs >= EARLIEST_MS && timeMs < LATEST_MS ? timeMs : NaN;
    }),
  };
}

export function wordsOf(name: string): string {
  const plain = name
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC');
  const spaced = plain.replace(/(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1$3 $2$4');
  return ` ${(spaced.toLowerCase().match(/\p{L}+|\d+/gu) ?? []).join(' ')} `;
}

/** NaN for a value that is no time with a clock. */
export function timeOf(value: unknown, dates: DateOrder | null, zone = 'UTC'): number {
  const timeMs = parseMappedTime(value, '', { zone: zoneNamed(zone), dates, needsClock: true });
  return typeof timeMs === 'number' ? timeMs : NaN;
}

export function isMostly<Value>(values: readonly Value[], fits: (value: Value) => boolean): boolean {
  return values.length > 0 && values.filter(fits).length >= (values.length < 5 ? 0.5 : MOSTLY) * values.length;
}

export function median(numbers: readonly number[]): number {
  const sorted = numbers.filter((number) => number !== 0 && !Number.isNaN(number)).sort((a, b) => a - b);
  return sorted[sorted.length >> 1] ?? NaN;
}
