import { DAY_MS } from '../../time';
import { toSqlTime } from '../sql-time';
import { FIX_COLUMNS, type FixRows } from './engine';

/** `2019-06-01 18:17:10.101` */
const TIME_WIDTH = 23;
/** Receivers give at most seven decimals. Such a coordinate is written from an integer, ten times as fast. */
const SCALE = 1e7;
/** `-179.1234567` */
const SHORT_WIDTH = 12;
/** The longest that JavaScript writes a number. */
const LONG_WIDTH = 25;
const [ZERO, MINUS, POINT] = Buffer.from('0-.') as unknown as [number, number, number];

export interface FixRecords {
  /** `"field|field|...",` for each row, with each field padded to its width. */
  text: Buffer;
  /** Where each field lies between the quotes, counted from 0. */
  fields: Array<{ start: number; width: number }>;
}

/** The rows as text that the server converts exactly. Every character comes from a number, so none needs escaping. */
export function fixRecords(rows: FixRows): FixRecords {
  const coordinateWidth = allShort(rows) ? SHORT_WIDTH : LONG_WIDTH;
  const widths = [
    integerWidth(rows, 0),
    TIME_WIDTH,
    integerWidth(rows, 2),
    integerWidth(rows, 3),
    coordinateWidth,
    coordinateWidth,
  ];
  const ends = widths.map((_, n) => widths.slice(0, n + 1).reduce((sum, width) => sum + 1 + width));
  const [keyEnd, timeEnd, batchEnd, lagEnd, latEnd, width] = ends as [number, number, number, number, number, number];

  const stride = width + '"",'.length;
  const out = Buffer.allocUnsafe((rows.length / FIX_COLUMNS) * stride);
  let day = NaN;
  for (let i = 0, at = 1; i < rows.length; i += FIX_COLUMNS, at += stride) {
    const timeMs = rows[i + 1]!;
    if (Math.floor(timeMs / DAY_MS) !== day) {
      day = Math.floor(timeMs / DAY_MS);
      // Records with only the date in them, as far as this day goes on. Each row then writes its digits over one.
      let count = 1;
      while (Math.floor(rows[i + count * FIX_COLUMNS + 1]! / DAY_MS) === day) count++;
      const blank = widths.map((size, n) => (n === 1 ? toSqlTime(day * DAY_MS) : ' '.repeat(size)));
      out.fill(`"${blank.join('|')}",`, at - 1, at - 1 + count * stride);
    }
    writeInteger(out, at + keyEnd, rows[i]!);
    writeTimeOfDay(out, at + timeEnd, timeMs - day * DAY_MS);
    writeInteger(out, at + batchEnd, rows[i + 2]!);
    writeInteger(out, at + lagEnd, rows[i + 3]!);
    writeCoordinate(out, at + latEnd, rows[i + 4]!);
    writeCoordinate(out, at + width, rows[i + 5]!);
  }
  return { text: out, fields: widths.map((size, n) => ({ start: ends[n]! - size, width: size })) };
}

function isShort(value: number): boolean {
  return Math.round(value * SCALE) / SCALE === value;
}

function allShort(rows: FixRows): boolean {
  for (let i = 0; i < rows.length; i += FIX_COLUMNS) if (!isShort(rows[i + 4]!) || !isShort(rows[i + 5]!)) return false;
  return true;
}

function integerWidth(rows: FixRows, column: number): number {
  let largest = 0;
  for (let i = column; i < rows.length; i += FIX_COLUMNS) largest = Math.max(largest, Math.abs(rows[i]!));
  return `-${largest}`.length;
}

// Each of the writers fills `out` backwards from `end`.

function writeDigits(out: Buffer, end: number, value: number): number {
  let at = end;
  do {
    const tens = Math.floor(value / 10);
    out[--at] = ZERO + value - tens * 10;
    value = tens;
  } while (value > 0);
  return at;
}

function writeInteger(out: Buffer, end: number, value: number): void {
  const start = writeDigits(out, end, Math.abs(value));
  if (value < 0) out[start - 1] = MINUS;
}

/** Over the zeros of `00:00:00.000`. */
function writeTimeOfDay(out: Buffer, end: number, ms: number): void {
  writeDigits(out, end, ms % 1000);
  writeDigits(out, end - 4, Math.floor(ms / 1000) % 60);
  writeDigits(out, end - 7, Math.floor(ms / 60_000) % 60);
  writeDigits(out, end - 10, Math.floor(ms / 3_600_000));
}

function writeCoordinate(out: Buffer, end: number, value: number): void {
  if (!isShort(value)) return void out.write(String(value), end - String(value).length, 'latin1');
  const scaled = Math.round(Math.abs(value) * SCALE);
  // The leading 1 keeps the fraction's zeros, and the point then takes its place.
  const point = writeDigits(out, end, SCALE + (scaled % SCALE));
  out[point] = POINT;
  const start = writeDigits(out, point, Math.floor(scaled / SCALE));
  if (value < 0) out[start - 1] = MINUS;
}
