import { decodeByteText } from '../../bytes/byte-text';
import { BACKSLASH, CR, LF, QUOTE, SPACE } from '../text/characters';
import type { TextWindow } from '../text/text-window';

export const PLAIN = 0;
export const QUOTED = 1;
/** Quoted, with quotes inside. */
const ESCAPED = 2;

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

  constructor(readonly delimiter: number) {}

  /** Whether the row at `start` closes its quotes before `stop`. */
  scan(bytes: Buffer, start: number, stop: number): boolean {
    const { starts, ends, forms, delimiter } = this;
    this.innerLineEnd = -1;
    let index = start;
    for (let cell = 0; ; cell++, index++) {
      while (index < stop && bytes[index] === SPACE) index++;
      if (index < stop && bytes[index] === QUOTE) {
        index = this.scanQuoted(bytes, cell, index + 1, stop);
        if (index < 0) return false;
      } else {
        starts[cell] = index;
        for (; index < stop; index++) {
          const code = bytes[index]!;
          if (code === delimiter || (code <= CR && (code === LF || code === CR))) break;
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

  text(window: TextWindow, cell: number): string {
    if (cell >= this.count) return '';
    const raw = window.slice(this.starts[cell]!, this.ends[cell]!);
    return this.unquote(/[\x80-\xff]/.test(raw) ? decodeByteText(raw) : raw, cell);
  }

  /** Quotes keep the spaces that they enclose. Without them, spaces around a value are padding. */
  unquote(text: string, cell: number): string {
    if (this.forms[cell] === PLAIN) return text.trim();
    return this.forms[cell] === ESCAPED ? text.replaceAll('""', '"') : text;
  }

  texts(window: TextWindow): string[] {
    return Array.from({ length: this.count }, (_, cell) => this.text(window, cell));
  }

  /** The end of the cell, after its closing quote, or -1. */
  private scanQuoted(bytes: Buffer, cell: number, start: number, stop: number): number {
    let form = QUOTED;
    let hasLineEnd = false;
    let hasLoneQuote = false;
    for (let index = start; index < stop; index++) {
      const code = bytes[index]!;
      if (code > QUOTE) continue;
      if (code === LF || code === CR) {
        // A lone quote is put up with on one line. Across lines, it most likely opens a cell of a later row.
        if (hasLoneQuote) return -1;
        hasLineEnd = true;
        if (this.innerLineEnd < 0) this.innerLineEnd = index;
      }
      if (code !== QUOTE) continue;
      // Some writers escape with a backslash, and end a cell like \"".
      const endsEscaped = hasLoneQuote && bytes[index - 1] === BACKSLASH && bytes[index + 1] === QUOTE;
      if (endsEscaped) continue;
      if (index + 1 < stop && bytes[index + 1] === QUOTE) {
        form = ESCAPED;
        index++;
        continue;
      }
      let next = index + 1;
      while (next < stop && bytes[next] === SPACE) next++;
      if (next === stop || bytes[next] === this.delimiter || bytes[next] === LF || bytes[next] === CR) {
        this.starts[cell] = start;
        this.ends[cell] = index;
        this.forms[cell] = form;
        return next;
      }
      if (hasLineEnd) return -1;
      hasLoneQuote = true;
    }
    return -1;
  }
}

/** Where the line at `start` ends, or `stop`. */
export function endOfLine(bytes: Buffer, start: number, stop: number): number {
  let index = start;
  while (index < stop && bytes[index] !== LF && bytes[index] !== CR) index++;
  return index;
}
