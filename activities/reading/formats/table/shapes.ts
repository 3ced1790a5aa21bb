import { isNoValue } from '../../events/values';

/** What a cell looks like. It tells a heading from a record, and decides nothing about the value itself. */
export type Shape = 'empty' | 'time' | 'point' | 'decimal' | 'integer' | 'word' | 'other';

const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}';
const WEEKDAY = '(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\\.?,? ';
const DATE = [
  '\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?',
  '\\d\\d?[-/.] ?\\d\\d?[-/.] ?\\d{2,4}',
  `\\d\\d?[-/. ]{0,2}${MONTH}[-/., ]{0,2}\\d{2,4}`,
  `${MONTH}\\.? \\d\\d?,? \\d{4}`,
  '\\d{8}(?=T\\d)',
].join('|');
const AFTER_DATE = '(?:[T:_-]|,? +(?:at |- )?)\\d\\d?(?:[:.]?\\d\\d){0,2}(?:[.,]\\d+)?';
const CLOCK = '\\d\\d?:\\d\\d(?::\\d\\d(?:[.,]\\d+)?)?';
const ZONE = '(?:\\s?[ap]\\.?m\\.?)?(?: ?[a-z]{1,4})?(?: ?[-+]\\d\\d(?::?\\d\\d)?)?';
const TIME = new RegExp(`^(?:(?:${WEEKDAY})?(?:${DATE})(?:${AFTER_DATE}${ZONE})?|${CLOCK}${ZONE})$`, 'i');
const EPOCH = /^(?:[1-4]\d{9}(?:\d{3}){0,3}(?:[.,]\d+)?|(?:19|20)\d{12})$/;
const DECIMAL = /^[-+−]?\d*[.,]\d+(?:e[-+]?\d+)?°?[NSEW]?$/i;
const POINT =
  /^(?:(?:SRID=\d+;)?POINT ?[ZM]{0,2} ?\(.*\)|[[(]?-?\d+\.\d+(?:, ?| )-?\d+\.\d+[\])]?|0[01][\da-f]{40,72})$/i;
const MAX_VALUE_LENGTH = 120;

/** The weight of a row with a time and a position. One of the two alone has half of it. */
export const FIX_WEIGHT = 8;

export function shapeOf(cell: string): Shape {
  const text = cell.trim();
  if (text.length <= MAX_VALUE_LENGTH) {
    if (EPOCH.test(text)) return 'time';
    if (/^[-+]?\d+$/.test(text)) return 'integer';
    if (DECIMAL.test(text)) return 'decimal';
    if (text === '' || isNoValue(text)) return 'empty';
    if (TIME.test(text)) return 'time';
    if (POINT.test(text)) return 'point';
  }
  return /\p{L}/u.test(text) ? 'word' : 'other';
}

/** Whether it is a shape that a cell hardly has by chance, and a heading never. */
export function isTelling(shape: Shape | undefined): boolean {
  return shape === 'time' || shape === 'point' || shape === 'decimal';
}

/** How much a row looks like a record. */
export function weightOf(shapes: readonly Shape[]): number {
  if (shapes.length < 2) return 0;
  const degrees = shapes.includes('point') ? 2 : shapes.filter((shape) => shape === 'decimal').length;
  const weight = (shapes.includes('time') ? FIX_WEIGHT / 2 : 0) + (Math.min(degrees, 2) * FIX_WEIGHT) / 4;
  return weight || (shapes.includes('integer') ? 0.5 : 0);
}

/** Whether a text has two numbers as fine as coordinates are, and as speeds and totals seldom are. */
export function hasCoordinates(text: string): boolean {
  return (text.match(/(?<![\d:])\d{1,3}[.,]\d{4}/g)?.length ?? 0) >= 2;
}
