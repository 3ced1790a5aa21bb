import { isUtf8 } from 'node:buffer';
import { UnreadableFileError } from '../../../errors';
import { nearMatches } from '../../../mapping';
import { MAX_TITLE_ROWS } from '../../limits';
import { MissingColumnError, placesOf, type Column } from '../../records/headings';
import { BOM_START, skipBlank, TAB } from '../text/characters';
import type { TextWindow } from '../text/text-window';
import { endOfLine, RowScanner } from './row-scanner';

const DELIMITERS = [',', ';', '\t', '|'].map((mark) => mark.charCodeAt(0));

export interface Row {
  delimiter: number;
  start: number;
  end: number;
  cells: string[];
}

export interface Heading extends Row {
  /** For each of the columns asked for, its place in a row, or -1. */
  places: number[];
}

/** The first row that has every column needed, with whichever delimiter shows them. Null for a text with no rows. */
export function findHeading(window: TextWindow, columns: readonly Column[]): Heading | null {
  const seen: Row[] = [];
  const readers = DELIMITERS.map((delimiter) => rowsOf(window, delimiter));
  for (let n = 0; n <= MAX_TITLE_ROWS; n++) {
    for (const rows of readers) {
      const { value: row, done } = rows.next();
      if (done) continue;
      const places = placeColumns(row.cells, columns);
      if (places) return { ...row, places };
      seen.push(row);
    }
  }
  if (seen.length === 0) return null;
  const score = ({ cells }: Row): number =>
    cells.length > 1000 ? 0 : columns.filter(({ name }) => nearMatches(name, cells).length > 0).length;
  const guessed = guessTable(window)?.[0] ?? seen[0]!;
  const likeliest = seen.slice(0, 40).reduce((best, row) => (score(row) > score(best) ? row : best), guessed);
  const missing = columns.find(({ name, isOptional }) => !isOptional && placesOf(name, likeliest.cells).length === 0);
  const isGarbled = !isUtf8(window.bytes.subarray(likeliest.start, likeliest.end));
  const hint = isGarbled ? ' Its text is not UTF-8: set "encoding" to its code page.' : '';
  throw new MissingColumnError(missing ?? columns[0]!, likeliest.cells.filter(Boolean), hint);
}

/** Null if the cells are not a heading with these columns. */
export function placeColumns(cells: readonly string[], columns: readonly Column[]): number[] | null {
  const places: number[][] = [];
  for (const { name, isOptional } of columns) {
    places.push(placesOf(name, cells));
    if (!isOptional && places.at(-1)!.length === 0) return null;
  }
  const twice = columns.find((_, n) => places[n]!.length > 1);
  if (twice) throw new UnreadableFileError(`it has two columns named ${JSON.stringify(twice.name)}: rename one`);
  return places.map(([place = -1]) => place);
}

/** With no mapping to go by: the heading and the rows beneath, for the delimiter that gives most rows of one width. */
export function guessTable(window: TextWindow, maxRows = 2 * MAX_TITLE_ROWS): Row[] | null {
  let best: { rows: Row[]; score: number } | null = null;
  for (const delimiter of DELIMITERS) {
    const rows: Row[] = [];
    for (const row of rowsOf(window, delimiter)) if (rows.push(row) > maxRows + MAX_TITLE_ROWS) break;
    const counts = new Map<number, number>();
    for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
    const [width = 0] = [...counts].filter(([cells]) => cells > 1).sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
    // A title may be padded to the table's width, and a heading has words where its rows have numbers.
    const isWords = ({ cells }: Row): boolean =>
      cells.length >= width - 1 &&
      cells.filter((cell) => /\p{L}/u.test(cell) && !/\d\d[-:/.]\d/.test(cell)).length >= Math.max(2, 0.7 * width);
    const firstData = rows.findIndex((row, n) => n > 0 && isWords(rows[n - 1]!) && !isWords(row));
    const at =
      firstData > 0
        ? rows.findIndex((row, n) => isWords(row) && rows.slice(n, firstData).every(isWords))
        : rows.findIndex(isWords);
    const first = at >= 0 ? at : rows.findIndex(({ cells }) => cells.length === width);
    const score = (counts.get(width) ?? 0) * width * (at >= 0 ? 10 : 1);
    if (width > 1 && score > (best?.score ?? 0)) best = { rows: rows.slice(first, first + maxRows + 1), score };
  }
  return best?.rows ?? null;
}

/** The rows that are whole and not empty. */
function* rowsOf(window: TextWindow, delimiter: number): Generator<Row, void> {
  const { bytes } = window;
  const scanner = new RowScanner(delimiter);
  for (let start = skipGap(window, 0, bytes.length); start < bytes.length;) {
    const isWhole = scanner.scan(bytes, start, bytes.length);
    const end = isWhole ? scanner.end : endOfLine(bytes, start, bytes.length);
    const cells = isWhole ? scanner.texts(window) : [];
    // Some loggers write the heading as a comment.
    if (cells.length > 1) cells[0] = cells[0]!.replace(/^# ?(?=\p{L})/u, '');
    if (!isWhole || cells.some(Boolean)) yield { delimiter, start, end, cells };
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
