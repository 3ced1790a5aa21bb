import type { Problem } from '../../events/problem';
import type { Reading } from '../../records/reading';
import type { Rows } from '../../records/rows';
import { roundedId, STRAY_ROW, type Layout } from '../table';
import { SPACE } from '../text/characters';
import { LineCounter } from '../text/line-counter';
import { EXCERPT_BYTES, excerptOf, type Splitter } from '../text/split-text';
import { TextWindow } from '../text/text-window';
import { CellReader } from './cell-reader';
import type { FoundTable } from './find-table';
import { OddRow } from './odd-row';
import { endOfLine, RowScanner } from './row-scanner';
import { rowsOf, skipGap } from './rows-of';

const COMPARED_ROWS = 30;

/** Cuts a table into rows. A row whose quotes are broken costs its own line, and no other. */
export class RowSplitter implements Splitter {
  readonly lines = new LineCounter();
  private readonly row: RowScanner;
  private readonly cells: CellReader;
  private readonly layout: Layout;
  /** Of the last row that had the right width. Other rows are judged by them, and so have an array of their own. */
  private readonly values: unknown[];
  /** Where the rows above the records start, the last one first. They are all in the first window. */
  private readonly above: { start: number; isStray: boolean }[];
  /** How many cells a row has where the writer adds empty ones to each. 0 where it does not, and null until known. */
  private paddedCount: number | null = null;
  private inLongLine = false;

  constructor(
    private readonly reading: Reading,
    private readonly rows: Rows,
    table: FoundTable,
  ) {
    this.layout = table.layout;
    this.row = new RowScanner(table.dialect);
    this.cells = new CellReader(this.row, reading);
    this.values = rows.columns.map(() => null);
    this.above = [...table.layout.above]
      .map(([n, kind]) => ({ start: table.rows[n]!.start, isStray: kind === 'stray' }))
      .reverse();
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
    const { row, reading, above } = this;
    const { bytes } = window;
    const stop = Math.min(start + reading.maxRecordBytes + 1, bytes.length);
    row.width = this.layout.fullWidth;
    let isWhole = row.scan(bytes, start, stop);
    if (isWhole && row.innerLineEnd >= 0) isWhole = !this.swallowsRow(window, start, stop);
    const end = isWhole ? row.end : endOfLine(bytes, start, stop);
    let title: { start: number; isStray: boolean } | undefined;
    while (above.length > 0 && above.at(-1)!.start < end) title = above.pop();
    let problem: Problem | null;
    if (end - start > reading.maxRecordBytes) {
      this.inLongLine = true;
      const limit = reading.maxRecordBytes.toLocaleString('en-US');
      problem = { code: 'too_large', reason: `the row has more than the limit of ${limit} bytes` };
    } else if (title) problem = title.isStray ? STRAY_ROW : null;
    else if (!isWhole) problem = invalidRow('opens a quote that it does not close');
    else {
      const { heading } = this.layout;
      problem = this.hasUsualWidth() ? this.add(window, this.values) : this.addOdd(window);
      if (problem && this.layout.passesOver(row.texts(window))) problem = null;
      // A file that was joined to this one may have another writer.
      if (this.layout.heading !== heading) this.paddedCount = null;
    }
    if (problem) {
      const content = excerptOf(window.slice(start, Math.min(end, start + EXCERPT_BYTES)));
      reading.reject(this.lines.lineAt(bytes, start), problem, content);
    }
    return end;
  }

  private hasUsualWidth(): boolean {
    const { row, layout } = this;
    if (row.count === layout.width || row.count === layout.fullWidth) {
      this.paddedCount = 0;
      return true;
    }
    return row.count === this.paddedCount && row.starts[row.count - 1] === row.ends[row.count - 1];
  }

  private add(window: TextWindow, values: unknown[]): Problem | null {
    const { cells, layout, rows } = this;
    const { places } = layout;
    cells.roundedId = null;
    for (let n = 0; n < values.length; n++) values[n] = cells.read(window, places[n]!, rows.columns[n]!);
    if (layout.lacksValues(values) && layout.passesOver(this.row.texts(window))) return null;
    const rounded = cells.roundedId as CellReader['roundedId'];
    return rounded ? roundedId(rounded.column, rounded.id) : rows.add(values);
  }

  /** A cell too many may have shifted the others, and a row that ends early may end within a number. */
  private addOdd(window: TextWindow): Problem | null {
    const { row, layout } = this;
    const { width, heading } = layout;
    const odd = (): OddRow => new OddRow(row.texts(window), layout, this.values);
    const add = (): Problem | null => this.add(window, [...this.values]);
    const misfit = (how = ''): Problem =>
      invalidRow(
        `${how}has ${row.count} ${row.count === 1 ? 'cell' : 'cells'}, ` +
          `and ${heading ? 'the heading has' : 'a whole row has'} ${width}`,
      );
    if (row.count < width) {
      // Some writers leave out the empty cells at the end of a row.
      const isEnded = row.end < window.bytes.length;
      if (row.count <= Math.max(...layout.places) + (isEnded ? 0 : 1)) return misfit(isEnded ? '' : 'is cut off: it ');
      const isSpaced = row.delimiter === SPACE;
      return (heading && !isSpaced) || odd().lacksOnlyItsEnd(isSpaced) ? add() : misfit();
    }
    const long = odd();
    if (!long.isPadded) return long.hasHarmlessExtras() && !add() ? null : misfit();
    if (this.paddedCount === null && (long.seemsInPlace() || this.reading.entry?.holds === 'events')) {
      this.paddedCount = this.areNextRowsAlike(window) ? row.count : 0;
    }
    return row.count !== this.paddedCount && long.seemsShifted() ? misfit() : add();
  }

  private areNextRowsAlike({ bytes }: TextWindow): boolean {
    const { end, count, dialect } = this.row;
    let [seen, unlike] = [0, 0];
    for (const { cells } of rowsOf(new TextWindow(bytes.subarray(end, end + this.reading.maxRecordBytes)), dialect)) {
      if (cells.length !== count || cells.at(-1) !== '') unlike++;
      if (++seen === COMPARED_ROWS) break;
    }
    return unlike <= seen / 10;
  }

  /** Whether the second line of the row just scanned is a row itself, so that the quote before it was never closed. */
  private swallowsRow(window: TextWindow, start: number, stop: number): boolean {
    const { row, layout } = this;
    const { bytes } = window;
    // After a line break in the first cell, the second line has all the others, and yet the first line is no row.
    const inFirstLine = bytes.subarray(start, row.innerLineEnd).filter((code) => code === row.delimiter).length;
    if (row.count === layout.width && inFirstLine < layout.width - 1) return false;
    const next = skipGap(window, row.innerLineEnd, stop);
    const isRow = row.scan(bytes, next, endOfLine(bytes, next, stop)) && row.count >= layout.width;
    const swallows = isRow && layout.looksLikeData(row.texts(window));
    row.scan(bytes, start, stop);
    return swallows;
  }
}

function invalidRow(fault: string): Problem {
  return { code: 'invalid_row', reason: `the row ${fault}` };
}
