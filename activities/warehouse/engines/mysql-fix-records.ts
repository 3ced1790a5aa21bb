import { columnsOf, type Fixes } from '../../fixes';
import { DAY_MS } from '../../time';
import { toSqlTime } from '../sql-time';

/** `2019-06-01 18:17:10.101` */
const TIME_WIDTH = 23;
/** Receivers give at most seven decimals. Such a coordinate is written from an integer, ten times as fast. */
const SCALE = 1e7;
/** `-179.1234567` */
const SHORT_WIDTH = 12;
const SHORT_BELOW = 1000;
const BILLION = 1e9;
/** The longest that JavaScript writes a number. */
const LONG_WIDTH = 25;
const [ZERO, MINUS, POINT] = Buffer.from('0-.') as unknown as [number, number, number];

export interface FixRecords {
  /** `"field|field|...",` for each row, with each field padded to its width. */
  text: Buffer;
  /** Where each field lies between the quotes, counted from 0. */
  fields: Array<{ start: number; width: number }>;
}

/** The fixes as text that the server converts exactly. Labels are in hexadecimal, so no character needs escaping. */
export function fixRecords(fixes: Fixes): FixRecords {
  const columns = columnsOf(fixes);
  const widths = columns.map(({ type, values }) =>
    type === 'time' ? TIME_WIDTH : type === 'integer' ? integerWidth(values) : doubleWidth(values),
  );
  const labels = fixes.label && inHex(fixes.label);
  if (labels) widths.push(labels.reduce((widest, { length }) => Math.max(widest, length), 1));
  let start = 0;
  const fields = widths.map((width) => {
    start += width + 1;
    return { start: start - width - 1, width };
  });
  // Each column then writes its digits over the blanks.
  const blank = `"${fields.map(({ width }) => ' '.repeat(width)).join('|')}",`;
  const text = Buffer.alloc(fixes.atMs.length * blank.length, blank);
  columns.forEach(({ type, values }, n) => {
    const write = { time: writeTimes, integer: writeIntegers, double: writeDoubles }[type];
    write(text, values, 1 + fields[n]!.start + fields[n]!.width, blank.length);
  });
  labels?.forEach((hex, row) => text.write(hex, row * blank.length + 1 + fields.at(-1)!.start, 'latin1'));
  return { text, fields };
}

function inHex(labels: string[]): string[] {
  let hex = '';
  return labels.map((label, row) => (label === labels[row - 1] ? hex : (hex = Buffer.from(label).toString('hex'))));
}

function isShort(value: number): boolean {
  return Math.round(value * SCALE) / SCALE === value && Math.abs(value) < SHORT_BELOW;
}

function doubleWidth(values: Float64Array): number {
  for (let row = 0; row < values.length; row++) if (!isShort(values[row]!)) return LONG_WIDTH;
  return SHORT_WIDTH;
}

function integerWidth(values: Float64Array): number {
  let largest = 0;
  for (let row = 0; row < values.length; row++) largest = Math.max(largest, Math.abs(values[row]!));
  return `-${largest}`.length;
}

// Each of the writers fills `out` backwards from `end`. The next row's field ends `stride` further on.

function writeDigits(out: Buffer, end: number, value: number): number {
  if (value >= BILLION) return writeDigits(out, writePadded(out, end, value % BILLION, 9), Math.floor(value / BILLION));
  let count = 1;
  for (let power = 10; power <= value; power *= 10) count++;
  return writePadded(out, end, value, count);
}

/** In 32-bit arithmetic, which is several times as fast. */
function writePadded(out: Buffer, end: number, value: number, count: number): number {
  for (let at = end - 1, rest = value | 0; at >= end - count; at--) {
    const tens = (rest / 10) | 0;
    out[at] = ZERO + rest - tens * 10;
    rest = tens;
  }
  return end - count;
}

function writeIntegers(out: Buffer, values: Float64Array, end: number, stride: number): void {
  for (let row = 0; row < values.length; row++, end += stride) {
    const start = writeDigits(out, end, Math.abs(values[row]!));
    if (values[row]! < 0) out[start - 1] = MINUS;
  }
}

function writeTimes(out: Buffer, values: Float64Array, end: number, stride: number): void {
  let [dayMs, midnight] = [NaN, Buffer.alloc(0)];
  for (let row = 0; row < values.length; row++, end += stride) {
    if (!(values[row]! >= dayMs && values[row]! < dayMs + DAY_MS)) {
      dayMs = Math.floor(values[row]! / DAY_MS) * DAY_MS;
      midnight = Buffer.from(toSqlTime(dayMs));
    }
    for (let n = 0; n < TIME_WIDTH; n++) out[end - TIME_WIDTH + n] = midnight[n]!;
    const ms = (values[row]! - dayMs) | 0;
    writePadded(out, end, ms % 1000, 3);
    writePadded(out, end - 4, ((ms / 1000) | 0) % 60, 2);
    writePadded(out, end - 7, ((ms / 60_000) | 0) % 60, 2);
    writePadded(out, end - 10, ms / 3_600_000, 2);
  }
}

function writeDoubles(out: Buffer, values: Float64Array, end: number, stride: number): void {
  for (let row = 0; row < values.length; row++, end += stride) {
    const value = values[row]!;
    if (!isShort(value)) {
      out.write(String(value), end - String(value).length, 'latin1');
      continue;
    }
    const scaled = Math.round(Math.abs(value) * SCALE);
    const whole = Math.floor(scaled / SCALE);
    const point = writePadded(out, end, scaled - whole * SCALE, 7) - 1;
    out[point] = POINT;
    const start = writeDigits(out, point, whole);
    if (value < 0) out[start - 1] = MINUS;
  }
}
