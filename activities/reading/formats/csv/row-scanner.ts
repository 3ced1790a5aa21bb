import { decodeByteText } from '../../bytes/byte-text';
import { shapeOf } from '../table';
import { BACKSLASH, CLOSE_BRACKET, CR, LF, OPEN_BRACKET, QUOTE, SPACE } from '../text/characters';
import type { TextWindow } from '../text/text-window';
import type { Dialect } from './dialects';

export const PLAIN = 0;
export const QUOTED = 1;
/** Quoted, with quotes inside. */
const ESCAPED = 2;
/** Quoted, with a backslash before each quote or backslash inside, as Spark writes it. */
const BACKSLASHED = 3;

const OPEN_PARENTHESIS = 0x28;
const CLOSE_PARENTHESIS = 0x29;
const MAX_BRACKETED_BYTES = 120;
const DATE_END = /^\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}$|:\d\d$/;
const TIME_GOES_ON = /^ (?:\d\d?:\d\d|[AP]M\b)/;

/**
 * Finds the cells of one row at a time, and makes no string until one is asked for: most columns are never wanted.
 * csv-parse makes every cell, which is several times slower than the native form. It is this one's judge in the tests.
 */
export class RowScanner {
  count = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly forms: number[] = [];
  /** Where the row's line end is, or where the scan had to stop. */
  end = 0;
  /** Where the first line end within quotes is, or -1. */
  innerLineEnd = -1;
  /** How many cells a row should have, where that is known. */
  width = 0;
  readonly delimiter: number;
  private metBackslashedQuote = false;
  private metLoneQuote = false;

  constructor(readonly dialect: Dialect) {
    this.delimiter = dialect.delimiter;
  }

  /** Whether the row at `start` closes its quotes before `stop`. */
  scan(bytes: Buffer, start: number, stop: number): boolean {
    this.metBackslashedQuote = false;
    const isWhole = this.scanCells(bytes, start, stop, false);
    if (!this.metBackslashedQuote) return isWhole;
    // \" is a quote within Spark's cells, and the end of a cell such as "C:\" in the standard's.
    const standardFit = isWhole ? this.fit(bytes) : 0;
    if (this.scanCells(bytes, start, stop, true) && this.fit(bytes) > standardFit) return true;
    return this.scanCells(bytes, start, stop, false);
  }

  text(window: TextWindow, cell: number): string {
    if (cell >= this.count) return '';
    const raw = window.slice(this.starts[cell]!, this.ends[cell]!);
    const text = this.unquote(/[\x80-\xff]/.test(raw) ? decodeByteText(raw) : raw, cell);
    // Logs put the time in brackets.
    return text.startsWith('[') && text.endsWith(']') && shapeOf(text.slice(1, -1)) === 'time'
      ? text.slice(1, -1)
      : text;
  }

  /** Quotes keep the spaces that they enclose. Without them, spaces around a value are padding. */
  unquote(text: string, cell: number): string {
    if (this.forms[cell] === PLAIN) return text.trim();
    if (this.forms[cell] === BACKSLASHED) return text.replace(/\\(["\\])/g, '$1');
    return this.forms[cell] === ESCAPED ? text.replaceAll('""', '"') : text;
  }

  texts(window: TextWindow): string[] {
    return Array.from({ length: this.count }, (_, cell) => this.text(window, cell));
  }

  private scanCells(bytes: Buffer, start: number, stop: number, byBackslash: boolean): boolean {
    const { starts, ends, forms, delimiter } = this;
    const isSpaced = delimiter === SPACE;
    this.innerLineEnd = -1;
    this.metLoneQuote = false;
    let index = start;
    for (let cell = 0; ; cell++, index++) {
      while (index < stop && bytes[index] === SPACE) index++;
      if (isSpaced && cell > 0 && endOfLine(bytes, index, Math.min(index + 1, stop)) === index) {
        this.count = cell;
        this.end = index;
        return true;
      }
      if (index < stop && bytes[index] === QUOTE) {
        index = this.scanQuoted(bytes, cell, index + 1, stop, byBackslash);
        if (index < 0) return false;
      } else {
        starts[cell] = index;
        if (isSpaced) index = this.endOfWord(bytes, index, stop);
        else {
          for (; index < stop; index++) {
            const code = bytes[index]!;
            if (code === delimiter || (code <= CR && (code === LF || code === CR))) break;
          }
        }
        ends[cell] = index;
        forms[cell] = PLAIN;
      }
      if (index < stop && bytes[index] === delimiter) continue;
      this.count = cell + 1;
      this.end = index;
      return true;
    }
  }

  /** Among cells that are parted by spaces. Brackets keep theirs, as in POINT(12.48 41.88). */
  private endOfWord(bytes: Buffer, start: number, stop: number): number {
    const { keeps } = this.dialect;
    let index = start;
    for (; index < stop; index++) {
      const code = bytes[index]!;
      if (code === OPEN_PARENTHESIS || code === OPEN_BRACKET) {
        const near = bytes.subarray(index, endOfLine(bytes, index, Math.min(index + MAX_BRACKETED_BYTES, stop)));
        index += Math.max(0, near.indexOf(code === OPEN_BRACKET ? CLOSE_BRACKET : CLOSE_PARENTHESIS));
      } else if (code === SPACE) {
        const next = index + 1 < stop ? bytes[index + 1]! : SPACE;
        const isKept =
          (next === OPEN_PARENTHESIS && index - start === 5 && bytes.toString('latin1', start, index) === 'POINT') ||
          (keeps === 'single' && next > SPACE) ||
          (keeps === 'times' &&
            TIME_GOES_ON.test(bytes.toString('latin1', index, Math.min(index + 6, stop))) &&
            DATE_END.test(bytes.toString('latin1', start, index)));
        if (!isKept) break;
      } else if (code === LF || code === CR) break;
    }
    return index;
  }

  /** The end of the cell, after its closing quote, or -1. */
  private scanQuoted(bytes: Buffer, cell: number, start: number, stop: number, byBackslash: boolean): number {
    let form = byBackslash ? BACKSLASHED : QUOTED;
    let hasLineEnd = false;
    let hasLoneQuote = false;
    for (let index = start; index < stop; index++) {
      const code = bytes[index]!;
      if (byBackslash && code === BACKSLASH && (bytes[index + 1] === QUOTE || bytes[index + 1] === BACKSLASH)) index++;
      if (code > QUOTE) continue;
      if (code === LF || code === CR) {
        // A lone quote is put up with on one line. Across lines, it most likely opens a cell of a later row.
        if (hasLoneQuote) return -1;
        hasLineEnd = true;
        if (this.innerLineEnd < 0) this.innerLineEnd = index;
      }
      if (code !== QUOTE) continue;
      if (bytes[index - 1] === BACKSLASH) this.metBackslashedQuote = true;
      if (!byBackslash && index + 1 < stop && bytes[index + 1] === QUOTE) {
        form = ESCAPED;
        index++;
        continue;
      }
      let next = index + 1;
      if (this.delimiter !== SPACE) while (next < stop && bytes[next] === SPACE) next++;
      if (next === stop || bytes[next] === this.delimiter || bytes[next] === LF || bytes[next] === CR) {
        this.starts[cell] = start;
        this.ends[cell] = index;
        this.forms[cell] = form;
        return next;
      }
      if (hasLineEnd || byBackslash) return -1;
      this.metLoneQuote = hasLoneQuote = true;
    }
    return -1;
  }

  /** How well the row just scanned keeps the rules: by its width, by its quotes, and by being one line. */
  private fit(bytes: Buffer): number {
    const { starts, ends, forms, count } = this;
    let hasStrayQuote = this.metLoneQuote;
    for (let cell = 0; cell < count; cell++) {
      hasStrayQuote ||= forms[cell] === PLAIN && bytes.subarray(starts[cell], ends[cell]).includes(QUOTE);
    }
    return 1 + (count === this.width ? 4 : 0) + (hasStrayQuote ? 0 : 2) + (this.innerLineEnd < 0 ? 1 : 0);
  }
}

/** Where the line at `start` ends, or `stop`. */
export function endOfLine(bytes: Buffer, start: number, stop: number): number {
  let index = start;
  while (index < stop && bytes[index] !== LF && bytes[index] !== CR) index++;
  return index;
}
