import type { SchemaElement } from 'hyparquet';
import { DAY_MS } from '../../../time';
import { Timestamp } from '../../events/values';

const JULIAN_DAY_OF_1970 = 2_440_588n;
const PER_MS = { MILLIS: 1n, MICROS: 1000n, NANOS: 1_000_000n };
/** Arrow's clocks have no zone, but before version 22 it wrote them all as adjusted to UTC. So did pandas through it. */
const MARKS_ALL_CLOCKS_AS_UTC = /^parquet-cpp(?:-arrow)? version (?:1?\d|2[01])\./;
/** Far more than the 76 digits that the widest writers allow. */
const MAX_SCALE = 1000;
/** Enough for a point, and to tell what any other shape is. */
const MAX_SHOWN_BYTES = 256;

/** Whether a column's times have no zone, or null if it is no column of timestamps. */
export function isWallTime({ type, converted_type: legacy, logical_type: logical }: SchemaElement): boolean | null {
  if (logical?.type === 'TIMESTAMP') return !logical.isAdjustedToUTC;
  // Spark and Hive write INT96 in UTC.
  return type === 'INT96' || legacy?.startsWith('TIMESTAMP') ? false : null;
}

/** Such a column's pages are flat arrays, with NaN for null, which give the garbage collector nothing to trace. */
export function isNumeric(element: SchemaElement): boolean {
  return element.type === 'DOUBLE' || element.type === 'FLOAT' || isWallTime(element) !== null;
}

/** What a value of a page stands for. */
export function cellOf(value: unknown, isWall: boolean | null): unknown {
  if (typeof value !== 'number') return value ?? null;
  return Number.isNaN(value) ? null : isWall === null ? value : new Timestamp(value, isWall);
}

export function hexOf(bytes: Buffer): string {
  return bytes.toString('hex', 0, MAX_SHOWN_BYTES).toUpperCase();
}

type Raw = number | bigint | boolean | Uint8Array;

/**
 * Turns a column's stored values into text and numbers, and times into milliseconds. The library's own way rounds a long decimal id,
 * and does not tell a time with no zone from one in UTC.
 */
export function converterOf(
  element: SchemaElement,
  writer: string,
  decode: (bytes: Buffer) => unknown,
): (raw: Raw) => unknown {
  const { type, converted_type: legacy = '', logical_type: logical } = element;
  if (type === 'INT96') {
    const dayOf = (raw: bigint): number => Number((raw >> 64n) - JULIAN_DAY_OF_1970);
    const msOf = (raw: bigint): number => Number(BigInt.asUintN(64, raw) / PER_MS.NANOS);
    return (raw) => dayOf(raw as bigint) * DAY_MS + msOf(raw as bigint);
  }
  const unit = logical && 'unit' in logical ? logical.unit : legacy.endsWith('MICROS') ? 'MICROS' : 'MILLIS';
  const perMs = PER_MS[unit];
  const divisor = Number(perMs);
  const toMs = (raw: Raw): number => {
    const count = Number(raw);
    return Number.isSafeInteger(count) ? Math.floor(count / divisor) : Number((raw as bigint) / perMs);
  };
  if (isWallTime(element) !== null) return toMs;
  if (logical?.type === 'TIME' || legacy.startsWith('TIME')) {
    const isWall = (logical?.type === 'TIME' && !logical.isAdjustedToUTC) || MARKS_ALL_CLOCKS_AS_UTC.test(writer);
    return (raw) => String(new Timestamp(toMs(raw), isWall)).slice(11);
  }
  if (logical?.type === 'DATE' || legacy === 'DATE') {
    return (raw) => String(new Timestamp((raw as number) * DAY_MS, true)).split('T')[0];
  }
  if (logical?.type === 'DECIMAL' || legacy === 'DECIMAL') {
    const scale = logical?.type === 'DECIMAL' ? logical.scale : (element.scale ?? 0);
    if (!(scale >= 0 && scale <= MAX_SCALE)) throw new Error('a decimal has no valid scale');
    const digitsOf = (raw: Raw): bigint => (raw instanceof Uint8Array ? signedOf(raw) : BigInt(raw));
    return (raw) => decimalOf(digitsOf(raw), scale);
  }
  if (logical?.type === 'UUID') {
    return (raw) =>
      bufferOf(raw as Uint8Array)
        .toString('hex')
        .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  }
  if (type === 'FIXED_LEN_BYTE_ARRAY' && logical?.type === 'FLOAT16') return () => 'a 16-bit number';
  if (type === 'BYTE_ARRAY' || type === 'FIXED_LEN_BYTE_ARRAY') return (raw) => decode(bufferOf(raw as Uint8Array));
  const isUnsigned = logical?.type === 'INTEGER' ? !logical.isSigned : legacy.startsWith('UINT');
  if (type === 'INT64') return (raw) => exact(isUnsigned ? BigInt.asUintN(64, raw as bigint) : (raw as bigint));
  return isUnsigned ? (raw) => (raw as number) >>> 0 : (raw) => raw;
}

/** A whole number may be an id, and keeps all its digits. A fraction is never rounded into one. */
function decimalOf(digits: bigint, scale: number): number | string {
  const number = Number(`${digits}e${-scale}`);
  if (!Number.isInteger(number)) return number;
  const text = String(digits).replace(/\d+/, (all) => all.padStart(scale + 1, '0'));
  const [whole, fraction] = [text.slice(0, text.length - scale), text.slice(text.length - scale).replace(/0+$/, '')];
  return fraction === '' ? exact(BigInt(whole)) : `${whole}.${fraction}`;
}

/** A number where that is exact, and else the digits. */
function exact(value: bigint): number | string {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : String(value);
}

function signedOf(bytes: Uint8Array): bigint {
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bufferOf(bytes).toString('hex')}`));
}

function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
