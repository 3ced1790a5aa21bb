import { badValue, type Problem } from '../../events/problem';
import type { Reading } from '../../records/reading';
import type { Rows } from '../../records/rows';
import { LineCounter } from '../text/line-counter';
import { EXCERPT_BYTES, excerptOf, type Splitter } from '../text/split-text';
import type { TextWindow } from '../text/text-window';
import { CellReader } from './cell-reader';
import { placeColumns, skipGap, type Heading } from './find-heading';
import { endOfLine, RowScanner } from './row-scanner';

/** Cuts a table into rows. A row whose quotes are broken costs its own line, and no other. */
export class RowSplitter implements Splitter {
  readonly lines = new LineCounter();
  private readonly row: RowScanner;
  private readonly cells: CellReader;
  private readonly values: unknown[];
  private places: number[] = [];
  /** Of the heading, without the empty cells at its end and with them. */
  private width = 0;
  private fullWidth = 0;
  /** Set until the heading has been passed, which is in the first window. */
  private headingStart: number | null;
  private inLongLine = false;

  constructor(
    private readonly reading: Reading,
    private readonly rows: Rows,
    heading: Heading,
  ) {
    this.row = new RowScanner(heading.delimiter);
    this.cells = new CellReader(this.row, reading);
    this.values = rows.columns.map(() => null);
    this.headingStart = heading.start;
    this.useHeading(heading.cells, heading.places);
  }

  fill(window: TextWindow, start: number, stop: number): number {
    let index = start;
    while (index < stop && !this.reading.isFull) {
      if (this.inLongLine) {
        index = endOfLine(window.bytes, index, stop);
        this.inLongLine = index === stop;
      }
      index = skipGap(window, index, stop);
      if (index < stop) index = skipGap(window, this.readRow(window, index), stop);
    }
    return index;
  }

  finish(): void {}

  private readRow(window: TextWindow, start: number): number {
    const { row, reading } = this;
    const { bytes } = window;
    const stop = Math.min(start + reading.maxRecordBytes + 1, bytes.length);
    let isWhole = row.scan(bytes, start, stop);
    if (isWhole && row.innerLineEnd >= 0) isWhole = !this.swallowsRow(window, start, stop);
    const end = isWhole ? row.end : endOfLine(bytes, start, stop);
    let problem: Problem | null;
    if (end - start > reading.maxRecordBytes) {
      this.inLongLine = true;
      const limit = reading.maxRecordBytes.toLocaleString('en-US');
      problem = { code: 'too_large', reason: `the row has more than the limit of ${limit} bytes` };
    } else if (this.headingStart !== null) {
      const isStray = start < this.headingStart && isWhole && this.looksLikeData(window);
      problem = isStray ? invalidRow('stands above the heading') : null;
      if (start >= this.headingStart) this.headingStart = null;
    } else if (!isWhole) problem = invalidRow('opens a quote that it does not close');
    else {
      problem = this.checkWidth(window) ?? this.add(window);
      if (problem && this.passOver(window)) problem = null;
    }
    if (problem) {
      const content = excerptOf(window.slice(start, Math.min(end, start + EXCERPT_BYTES)));
      reading.reject(this.lines.lineAt(bytes, start), problem, content);
    }
    return end;
  }

  private add(window: TextWindow): Problem | null {
    const { cells, values, places, rows } = this;
    cells.roundedId = null;
    for (let n = 0; n < values.length; n++) values[n] = cells.read(window, places[n]!, rows.columns[n]!);
    const rounded = cells.roundedId as CellReader['roundedId'];
    if (!rounded) return rows.add(values);
    return badValue('invalid_id', rounded.column.name, rounded.id, 'a spreadsheet has rounded: save the ids as text');
  }

  /** A cell too many has shifted the others, and a row that ends early may end within a number. */
  private checkWidth(window: TextWindow): Problem | null {
    const { row, width } = this;
    if (row.count === width || row.count === this.fullWidth) return null;
    const counts = `has ${row.count} ${row.count === 1 ? 'cell' : 'cells'}, and the heading has ${width}`;
    if (row.count > width) {
      for (let cell = width; cell < row.count; cell++) {
        if (row.starts[cell] !== row.ends[cell] && row.text(window, cell) !== '') return invalidRow(counts);
      }
      return null;
    }
    // Some writers leave out the empty cells at the end of a row.
    const isEnded = row.end < window.bytes.length;
    if (row.count > Math.max(...this.places) + (isEnded ? 0 : 1)) return null;
    return invalidRow(isEnded ? counts : `is cut off: it ${counts}`);
  }

  /** An empty row is no record, and nor is the heading of a second file that was joined to the first. */
  private passOver(window: TextWindow): boolean {
    const cells = this.row.texts(window);
    if (cells.every((cell) => /^[\s\p{Cc}]*$/u.test(cell))) return true;
    const places = placeColumns(cells, this.rows.columns);
    if (places) this.useHeading(cells, places);
    return places !== null;
  }

  private useHeading(cells: string[], places: number[]): void {
    this.places = places;
    this.fullWidth = cells.length;
    this.width = cells.findLastIndex(Boolean) + 1;
  }

  /** Whether the second line of the row just scanned is a row itself, so that the quote before it was never closed. */
  private swallowsRow(window: TextWindow, start: number, stop: number): boolean {
    const { row } = this;
    const { bytes } = window;
    // After a line break in the first cell, the second line has all the others, and yet the first line is no row.
    const inFirstLine = bytes.subarray(start, row.innerLineEnd).filter((code) => code === row.delimiter).length;
    if (row.count === this.width && inFirstLine < this.width - 1) return false;
    const next = skipGap(window, row.innerLineEnd, stop);
    const swallows = row.scan(bytes, next, endOfLine(bytes, next, stop)) && this.looksLikeData(window);
    row.scan(bytes, start, stop);
    return swallows;
  }

  private looksLikeData(window: TextWindow): boolean {
    const { row, places, rows } = this;
    const numbers = places.filter((_, n) => rows.columns[n]!.kind !== 'id' && places[n]! >= 0);
    return row.count >= this.width && numbers.every((cell) => /\d/.test(row.text(window, cell)));
  }
}

function invalidRow(fault: string): Problem {
  return { code: 'invalid_row', reason: `the row ${fault}` };
}
