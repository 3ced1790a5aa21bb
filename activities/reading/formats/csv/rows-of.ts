import { BOM_START, skipBlank, SPACE, TAB } from '../text/characters';
import type { TextWindow } from '../text/text-window';
import type { Dialect } from './dialects';
import { endOfLine, RowScanner } from './row-scanner';

export interface Row {
  start: number;
  end: number;
  /** None, where the row does not close its quotes. */
  cells: string[];
}

/** The rows that are not empty. */
export function* rowsOf(window: TextWindow, dialect: Dialect): Generator<Row, void> {
  const { bytes } = window;
  const scanner = new RowScanner(dialect);
  for (let start = skipGap(window, 0, bytes.length); start < bytes.length;) {
    const isWhole = scanner.scan(bytes, start, bytes.length);
    const end = isWhole ? scanner.end : endOfLine(bytes, start, bytes.length);
    const cells = isWhole ? scanner.texts(window) : [];
    // The mark of a comment is no column of the heading that follows it.
    if (dialect.delimiter === SPACE && cells[0] === '#' && cells.length > 1) cells.shift();
    if (!isWhole || cells.some(Boolean)) yield { start, end, cells };
    start = skipGap(window, end, bytes.length);
  }
}

/** Moves past line ends, padding and byte-order marks. A tab stays, for it may end an empty first cell. */
export function skipGap(window: TextWindow, start: number, stop: number): number {
  const { bytes } = window;
  let index = start;
  while (index < stop && (bytes[index]! <= 0x20 || bytes[index] === BOM_START) && bytes[index] !== TAB) {
    const end = skipBlank(window, index, stop);
    if (end === index) break;
    index = end;
  }
  return index;
}
