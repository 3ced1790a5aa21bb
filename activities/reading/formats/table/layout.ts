import { UnreadableFileError } from '../../../errors';
import { columnNumberOf, nearMatches } from '../../../mapping';
import type { Problem } from '../../events/problem';
import { MissingColumnError, placesOf, type Column } from '../../records/headings';
import type { Reading } from '../../records/reading';
import { uncommented, type Cells, type Guess } from './guess-table';
import { isTelling, shapeOf } from './shapes';
import { isTotal } from './spreadsheet-habits';

const MAX_COMPARED_CELLS = 1000;
const MAX_COMPARED_ROWS = 40;

export const STRAY_ROW: Problem = { code: 'invalid_row', reason: 'the row stands above the heading' };

/** Where a table has the mapping's columns, and which of its rows are no records. */
export class Layout {
  /** For each of the columns, its place in a row, or -1. */
  places: number[] = [];
  /** Of the heading, without the empty cells at its end and with them. With no heading, of the usual record. */
  width = 0;
  fullWidth = 0;
  heading: Cells | null = null;
  /** By their numbers among the first rows: those that are passed over, and records that stand above the heading. */
  readonly above = new Map<number, 'title' | 'stray'>();
  private readonly titles = new Set<string>();

  private constructor(readonly columns: readonly Column[]) {}

  /** Null unless the row at `at` has every column that is needed. */
  static byNames(rows: readonly Cells[], at: number, columns: readonly Column[]): Layout | null {
    const layout = new Layout(columns);
    if (!layout.useHeading(rows[at]!)) return null;
    for (let n = 0; n <= at; n++) layout.setAbove(n, rows[n]!, n < at);
    return layout;
  }

  /** For columns that all go by their numbers. */
  static byNumbers(rows: readonly Cells[], { heading, above, width }: Guess, columns: readonly Column[]): Layout {
    const layout = new Layout(columns);
    if (!heading || !layout.useHeading(heading)) {
      layout.places = columns.map(({ name }) => columnNumberOf(name) ?? -1);
      layout.width = layout.fullWidth = Math.max(width, ...layout.places.map((place) => place + 1));
    }
    for (const n of above) layout.setAbove(n, rows[n]!, heading !== null && n !== above.at(-1));
    return layout;
  }

  /** Someone may have taken the first record of a table with no heading for the names of its columns. */
  noteHeading(reading: Reading): void {
    const { heading, places, columns } = this;
    if (!heading || !columns.some(({ kind }, n) => kind !== 'id' && isTelling(shapeOf(heading[places[n]!] ?? ''))))
      return;
    reading.notes.heading_is_data ??= heading.join(', ').slice(0, 200);
  }

  looksLikeData(cells: Cells): boolean {
    const { places, columns } = this;
    const isNumber = ({ kind, key }: Column, n: number): boolean =>
      kind !== 'id' && places[n]! >= 0 && (key !== columns[n - 1]?.key || !/^[NSEW]$/i.test(cells[places[n]!] ?? ''));
    return columns.every((column, n) => !isNumber(column, n) || /\d/.test(cells[places[n]!] ?? ''));
  }

  /** A row with no time and no position would pass for a receiver's with no fix, and should first be looked at. */
  lacksValues(values: readonly unknown[]): boolean {
    const { columns } = this;
    for (let n = 0; n < values.length; n++) if (values[n] !== null && columns[n]!.kind !== 'id') return false;
    return true;
  }

  /** An empty row is no record, nor is a total, nor the titles and the heading of a second table beneath the first. */
  passesOver(cells: Cells): boolean {
    if (cells.every((cell) => /^[\s\p{Cc}]*$/u.test(cell))) return true;
    return (goesByNames(this.columns) && this.useHeading(cells)) || this.titles.has(keyOf(cells)) || isTotal(cells);
  }

  private setAbove(n: number, cells: Cells, mayBeStray: boolean): void {
    const isStray = mayBeStray && cells.length >= this.width && this.looksLikeData(cells);
    this.above.set(n, isStray ? 'stray' : 'title');
    if (!isStray) this.titles.add(keyOf(cells));
  }

  private useHeading(row: Cells): boolean {
    const cells = uncommented(row);
    const places: number[][] = [];
    for (const { name, isOptional } of this.columns) {
      places.push(placesIn(cells, name));
      if (!isOptional && places.at(-1)!.length === 0) return false;
    }
    const twice = this.columns.find((_, n) => places[n]!.length > 1);
    if (twice) throw new UnreadableFileError(`it has two columns named ${JSON.stringify(twice.name)}: rename one`);
    this.heading = cells;
    this.places = places.map(([place = -1]) => place);
    this.width = Math.max(cells.findLastIndex(Boolean), ...this.places) + 1;
    this.fullWidth = Math.max(cells.length, this.width);
    return true;
  }
}

/** Whether a table must have a heading to have these columns. */
export function goesByNames(columns: readonly Column[]): boolean {
  return columns.some(({ name, isOptional }) => !isOptional && columnNumberOf(name) === null);
}

/** How many of the names that are needed a row has, or nearly has. */
export function countNearNames(cells: Cells, columns: readonly Column[]): number {
  if (cells.length > MAX_COMPARED_CELLS) return 0;
  return columns.filter(({ name, isOptional }) => !isOptional && nearMatches(name, cells).length > 0).length;
}

/** The row that was most likely meant to be the heading. */
export function likeliestHeading(rows: readonly Cells[], guess: Guess, columns: readonly Column[]): Cells {
  return rows
    .slice(0, MAX_COMPARED_ROWS)
    .reduce(
      (best, row) => (countNearNames(row, columns) > countNearNames(best, columns) ? row : best),
      guess.heading ?? guess.records[0] ?? rows[0] ?? [],
    );
}

export function missingColumn(heading: Cells, columns: readonly Column[], hint = ''): MissingColumnError {
  const isLacking = ({ name, isOptional }: Column): boolean =>
    !isOptional && !placesIn(heading, name).some((place) => place < heading.length);
  const column = columns.find(isLacking) ?? columns[0]!;
  const range = `"#1" to "#${heading.length}"`;
  if (columnNumberOf(column.name) !== null) hint += ` Its columns are ${range}.`;
  else if (heading.map(shapeOf).some(isTelling)) hint += ` It seems to have no heading: name its columns ${range}.`;
  return new MissingColumnError(column, heading.filter(Boolean), hint);
}

function placesIn(heading: Cells, name: string): number[] {
  const number = columnNumberOf(name);
  return number === null || heading.includes(name) ? placesOf(name, heading) : [number];
}

function keyOf(cells: Cells): string {
  return cells.join('\n').trim();
}
