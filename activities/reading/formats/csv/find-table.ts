import { isUtf8 } from 'node:buffer';
import { MAX_TITLE_ROWS } from '../../limits';
import type { Column } from '../../records/headings';
import {
  FIX_WEIGHT,
  goesByNames,
  GUESSED_ROWS,
  guessTable,
  Layout,
  likeliestHeading,
  missingColumn,
  type Cells,
  type Guess,
} from '../table';
import { SPACE } from '../text/characters';
import type { TextWindow } from '../text/text-window';
import { ALIGNED, MARKED, SPACED, type Dialect } from './dialects';
import { rowsOf, type Row } from './rows-of';

/** The first rows of a text, as one dialect cuts them. */
interface Head {
  dialect: Dialect;
  rows: Row[];
}

export type GuessedTable = Head & { guess: Guess };
export type FoundTable = Head & { layout: Layout };

/** Where a text has these columns. Null for a text with no rows. */
export function findTable(window: TextWindow, columns: readonly Column[]): FoundTable | null {
  const byNames = goesByNames(columns);
  const marked = byNames && findHeading(window, MARKED, columns);
  if (marked) return marked;
  const { dialect, rows, guess } = guessDialect(window, byNames);
  if (rows.length === 0) return null;
  const cells = rows.map((row): Cells => row.cells);
  if (!byNames) {
    const layout = Layout.byNumbers(cells, guess, columns);
    // One record alone may be cut off, and is then a reject.
    const isNarrow = guess.records.length > 1 && cells.every(({ length }) => length <= Math.max(...layout.places));
    if (isNarrow) throw missingColumn(guess.heading ?? guess.records[0]!, columns);
    return { dialect, rows, layout };
  }
  const spaced = findHeading(window, new Set([dialect, SPACED, ...ALIGNED]), columns);
  if (spaced) return spaced;
  const heading = likeliestHeading(cells, guess, columns);
  const { start, end } = rows[cells.indexOf(heading)] ?? rows[guess.above.at(-1) ?? 0]!;
  const isGarbled = !isUtf8(window.bytes.subarray(start, end));
  throw missingColumn(heading, columns, isGarbled ? ' Its text is not UTF-8: set "encoding" to its code page.' : '');
}

/** The first row that has every column needed, with whichever dialect shows them. */
function findHeading(window: TextWindow, dialects: Iterable<Dialect>, columns: readonly Column[]): FoundTable | null {
  const heads = [...dialects].map((dialect) => ({ dialect, rows: [] as Row[], reader: rowsOf(window, dialect) }));
  for (let n = 0; n <= MAX_TITLE_ROWS; n++) {
    for (const { dialect, rows, reader } of heads) {
      const { value: row, done } = reader.next();
      if (done) continue;
      rows.push(row);
      const cells = rows.map((one) => one.cells);
      // A heading of one column reads the same with every delimiter, and the rows beneath it may hold the others.
      const layout = row.cells.length > 1 || dialect === MARKED.at(-1) ? Layout.byNames(cells, n, columns) : null;
      if (layout) return { dialect, rows, layout };
    }
  }
  return null;
}

/** With no names to go by: the dialect that lays bare most times and numbers, or else most cells. */
export function guessDialect(window: TextWindow, mayBeAligned = true): GuessedTable {
  const [marked] = MARKED.map((dialect) => guessWith(window, dialect)).sort(
    (a, b) => b.guess.weight - a.guess.weight || b.guess.width - a.guess.width,
  ) as [GuessedTable];
  if (marked.guess.weight >= FIX_WEIGHT * marked.rows.length) return marked;
  const spaced = guessWith(window, SPACED);
  // Spaces also pad other delimiters, which are then left at the edges of the cells.
  const marks = spaced.guess.records.flat().filter((cell) => /[;|\t]|^,|,$/.test(cell)).length;
  if (spaced.guess.weight - (marks * FIX_WEIGHT) / 4 < Math.max(marked.guess.weight + 1, FIX_WEIGHT / 2)) return marked;
  if (!mayBeAligned) return spaced;
  const fit = ({ guess }: GuessedTable): number =>
    guess.records.filter(({ length }) => length === guess.heading?.length).length;
  return ALIGNED.map((dialect) => guessWith(window, dialect)).reduce((best, table) => {
    const hasFewerNames = fit(table) > 0 && table.guess.width < best.guess.width;
    return fit(table) > fit(best) || (fit(table) === fit(best) && hasFewerNames) ? table : best;
  }, spaced);
}

function guessWith(window: TextWindow, dialect: Dialect): GuessedTable {
  const rows: Row[] = [];
  for (const row of rowsOf(window, dialect)) if (rows.push(row) === GUESSED_ROWS) break;
  const cells = rows.map((row): Cells => row.cells);
  return { dialect, rows, guess: guessTable(cells, dialect.delimiter === SPACE) };
}
