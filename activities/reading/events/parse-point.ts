// A mapped position: degrees with a sign or with a hemisphere, or both coordinates in one value.
import type { FileEntry } from '../../mapping';
import { MAX_LAT, MAX_LNG, parseCoordinate } from './parse-fix';
import { badValue, isProblem, type Problem } from './problem';
import { isBlank } from './parse-mapped-time';

export type Axis = 'lat' | 'lng';
type Point = Record<Axis, number>;

const LIMITS = { lat: MAX_LAT, lng: MAX_LNG };
/** There is no O, which is east in German and west in French. */
const HEMISPHERES = {
  lat: { plus: /^n(?:orth)?$/i, minus: /^s(?:outh)?$/i, letters: 'N nor S' },
  lng: { plus: /^e(?:ast)?$/i, minus: /^w(?:est)?$/i, letters: 'E nor W' },
};
const LETTERED = /^([nsew])? ?([\d.,]+)°? ?([nsew])?$/i;

const NUMBER = String.raw`([-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?)`;
const WKT = new RegExp(
  String.raw`^(?:SRID=\d+; ?)?POINT ?(?:ZM?|M)? ?\( ?${NUMBER} ${NUMBER}(?: [^ ()]+){0,2} ?\)$`,
  'i',
);
const GEOJSON = new RegExp(String.raw`^\{.*"coordinates" ?: ?\[ ?${NUMBER} ?, ?${NUMBER}[^[]*\}$`, 'i');
const PAIR = new RegExp(String.raw`^[[({]? ?${NUMBER}(?: ?[,;] ?| )${NUMBER} ?[\])}]?$`, 'i');
const HEX = /^(?:0x|\\x)?(0[01](?:[\da-f]{2}){20,})$/i;
const LINE = /^(?:SRID=\d+; ?)?(?:MULTI)?LINESTRING|\[ ?\[ ?-?\d/i;
const MAX_POINT_LENGTH = 300;

/** Null where there is no value. A `hemisphere` that is not undefined comes from a column of its own. */
export function parseDegrees(value: unknown, field: string, axis: Axis, hemisphere?: unknown): number | null | Problem {
  if (isBlank(value)) return null;
  const [, before, digits, after] = (typeof value === 'string' && LETTERED.exec(value.trim())) || [];
  const letter = before && after ? undefined : (before ?? after);
  const degrees = parseCoordinate(letter ? digits : value, field, LIMITS[axis]);
  const side = letter ?? hemisphere;
  if (side === undefined || isProblem(degrees) || degrees === 0) return degrees;
  const { plus, minus, letters } = HEMISPHERES[axis];
  const text = typeof side === 'string' ? side.trim() : '';
  if (minus.test(text)) return -Math.abs(degrees);
  if (!plus.test(text))
    return badValue('invalid_location', `the hemisphere of ${field}`, side, `is neither ${letters}`);
  return degrees > 0 ? degrees : badValue('invalid_location', field, value, `is negative, but marked ${text}`);
}

/** WKT, WKB as bytes or in hex, a GeoJSON geometry as text, or two numbers. Null for no value, and for an empty point. */
export function parsePoint(value: unknown, field: string, axes: FileEntry['axes']): Point | null | Problem {
  const isWkb = Buffer.isBuffer(value) && value[0]! <= 1;
  const given = Buffer.isBuffer(value) ? value.toString(isWkb ? 'hex' : 'utf8', 0, MAX_POINT_LENGTH + 1) : value;
  if (isBlank(given)) return null;
  const fault = (words: string): Problem => badValue('invalid_location', field, given, words);
  const text = typeof given === 'string' ? given.trim().replace(/\s+/g, ' ') : '';
  if (/^POINT ?(?:ZM?|M)? EMPTY$/i.test(text)) return null;
  if (isLine(text)) return fault('is a line, not a point: give each position a row with its time');

  const hex = HEX.exec(text)?.[1];
  const spelled = hex || text.length > MAX_POINT_LENGTH ? null : (WKT.exec(text) ?? GEOJSON.exec(text));
  const bare = hex || spelled ? null : PAIR.exec(text);
  const numbers = hex ? readWkbPoint(Buffer.from(hex, 'hex')) : (spelled ?? bare)?.slice(1).map(Number);
  if (!numbers) return fault('is not a point: write it as POINT(13.46 52.45)');
  if (bare && !axes) return fault('does not say which number is the latitude: set "axes" in the mapping');
  if (numbers.some(Number.isNaN)) return null;
  const [lat, lng] = (axes === 'lat-first' ? numbers : numbers.toReversed()) as [number, number];
  if (Math.abs(lat) <= MAX_LAT && Math.abs(lng) <= MAX_LNG) return { lat: lat + 0, lng: lng + 0 };
  return fault(`is not in degrees with the ${axes === 'lat-first' ? 'latitude' : 'longitude'} first`);
}

/** Whether a text is a whole way: WKT, WKB in hex, or a list of pairs. */
export function isLine(text: string): boolean {
  return LINE.test(text.slice(0, MAX_POINT_LENGTH)) || /^(?:010[25]0000|00000000?0[25])[\da-f]{50}/i.test(text);
}

/** ISO adds thousands to the type for Z and M. PostGIS sets its high bits, one of which says that an SRID follows. */
function readWkbPoint(bytes: Buffer): number[] | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittleEndian = bytes[0] === 1;
  const type = view.getUint32(1, isLittleEndian);
  const at = type & 0x20000000 ? 9 : 5;
  if ((type & 0x1fffffff) % 1000 !== 1 || bytes.length < at + 16) return undefined;
  return [view.getFloat64(at, isLittleEndian), view.getFloat64(at + 8, isLittleEndian)];
}
