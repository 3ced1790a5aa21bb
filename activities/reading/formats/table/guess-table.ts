import { MAX_TITLE_ROWS } from '../../limits';
import { FIX_WEIGHT, hasCoordinates, isTelling, shapeOf, weightOf, type Shape } from './shapes';

/** Enough to see some records beneath the most titles. */
export const GUESSED_ROWS = MAX_TITLE_ROWS + 20;

/** A row's cells as text. A row that could not be cut into cells has none. */
export type Cells = readonly string[];

/** What the first rows of a table show with no mapping to go by. */
export interface Guess {
  /** Without the mark of a comment. Null for a table that has none. */
  heading: string[] | null;
  /** The numbers of the rows that are no records: the titles and the heading. */
  above: number[];
  /** The rows that have the most usual form of a record. */
  records: Cells[];
  /** Of the usual record, or else of the heading. */
  width: number;
  /** How much all the rows look like records. */
  weight: number;
}

interface Row {
  cells: Cells;
  shapes: Shape[];
  weight: number;
  filled: number;
  /** How many cells could be the names of columns. */
  names: number;
}

/** Finds the records first, by their times and numbers, and then asks what the rows above them are. */
export function guessTable(table: readonly Cells[], isSpaced = false): Guess {
  const rows = table.map(describe);
  const records = usualRecords(rows);
  const [model] = records;
  const top = rows.slice(0, model ? rows.indexOf(model) : rows.length);
  const at = top.indexOf(headingAmong(top, records, isSpaced)!);
  const isTitle = (row: Row, n: number): boolean => model !== undefined && !isBrokenRecord(row, top[n - 1], records);
  const heading = at < 0 ? null : uncommented(table[at]!);
  return {
    heading,
    above: top.flatMap((row, n) => ((at < 0 ? isTitle(row, n) : n <= at) ? [n] : [])),
    records: records.map(({ cells }) => cells),
    width: commonest(records.map(({ cells }) => cells.length)) ?? heading?.length ?? 0,
    weight: rows.reduce((sum, { weight }) => sum + weight, 0),
  };
}

/** Some loggers write the heading as a comment. */
export function uncommented([first = '', ...others]: Cells): string[] {
  return [others.length > 0 ? first.replace(/^# ?(?=\p{L})/u, '') : first, ...others];
}

export function holdsFixes({ records }: Guess): boolean {
  return records.some((cells) => weightOf(cells.map(shapeOf)) >= FIX_WEIGHT && hasCoordinates(cells.join(' ')));
}

function commonest<T>(values: readonly T[], weights?: readonly number[]): T | undefined {
  const sums = new Map<T, number>();
  values.forEach((value, n) => sums.set(value, (sums.get(value) ?? 0) + (weights?.[n] ?? 1)));
  return [...sums].sort((a, b) => b[1] - a[1])[0]?.[0];
}

function describe(cells: Cells): Row {
  const shapes = cells.map(shapeOf);
  const filled = shapes.filter((shape) => shape !== 'empty').length;
  const names = cells.filter((cell, n) => shapes[n] === 'word' && !cell.endsWith(':')).length;
  return { cells, shapes, weight: weightOf(shapes), filled, names };
}

/** A title may have a date too, as in "From,2024-03-12". It has fewer values, and stands above a longer row of names. */
function usualRecords(rows: readonly Row[]): Row[] {
  const mostNames = Math.max(0, ...rows.map(({ weight, names }) => (weight === 0 ? names : 0)));
  const namesAt = rows.findIndex(({ weight, names }) => weight === 0 && names === mostNames);
  const likely = rows.filter(
    ({ weight, filled }, n) => weight >= FIX_WEIGHT || (weight > 0 && (n > namesAt || filled >= mostNames)),
  );
  const forms = likely.map(({ shapes, weight }) => `${shapes.indexOf('time')} ${weight}`);
  const usual = commonest(
    forms,
    likely.map(({ weight, filled }) => weight ** 2 * Math.min(filled, 4)),
  );
  return likely.filter((_, n) => forms[n] === usual);
}

/** The row with most names. It may be narrower than the records, whose last text may hold commas. */
function headingAmong(top: readonly Row[], records: readonly Row[], isSpaced: boolean): Row | undefined {
  const model = records[0]?.shapes ?? [];
  const reach = model.findLastIndex(isTelling) + 1;
  const width = Math.max(0, ...records.map(({ cells }) => cells.length)) || Infinity;
  // A sentence that is cut at its spaces is a row of words too. A heading fits the records, and has no title beneath it.
  const lastTitle = top.findLastIndex(
    (row) => row.names > 0 && (row.cells.length < reach || row.cells.length > width) && row.weight < 1,
  );
  const headings = (isSpaced ? top.slice(lastTitle + 1).reverse() : top).filter(
    (row) => row.cells.length >= reach && isOfNames(row, model) && !beginsAlike(row, records),
  );
  // A row of units beneath the heading repeats some.
  const distinct = ({ cells, names }: Row): number => Math.min(names, new Set(cells).size);
  return headings.sort((a, b) => distinct(b) - distinct(a))[0];
}

/** A few of a heading's names may be numbers or dates, but not those above the times and the coordinates. */
function isOfNames({ shapes, names, filled }: Row, model: readonly Shape[]): boolean {
  const aboveValues = shapes.filter((_, n) => isTelling(model[n]));
  if (names < Math.max(2, 0.7 * aboveValues.length)) return false;
  if (!shapes.some((shape) => shape === 'integer' || isTelling(shape))) return names >= 0.6 * filled;
  const isNamed = (shape: Shape | undefined): boolean => shape === 'word' || shape === 'empty';
  return aboveValues.length >= 2 && names >= 3 && isNamed(shapes[0]) && aboveValues.every(isNamed);
}

/** In doubt it is one: a title that is rejected costs a warning, and a record that is passed over is lost unseen. */
function isBrokenRecord(row: Row, before: Row | undefined, records: readonly Row[]): boolean {
  const { cells, shapes, filled } = row;
  const model = records[0]!.shapes;
  // pandas numbers the columns that have no names.
  if (cells.length > 1 && cells.every((cell, n) => cell === String(n))) return false;
  if (!shapes.includes('word')) {
    const isRule = /^[-=#*_+| ]+$/.test(cells.join(''));
    return !isRule && (cells.length !== 1 || isTelling(shapes[0]) || !before?.shapes.includes('word'));
  }
  if (hasCoordinates(cells.join(' ')) || beginsAlike(row, records)) return true;
  if (cells[0]!.endsWith(':') || (cells[0]!.startsWith('#') && model[0] !== 'word')) return false;
  if (shapes.some(isTelling) && row.names < filled / 2) return true;
  const alike = shapes.filter((shape, n) => shape !== 'empty' && shape === model[n]);
  if (cells.length === model.length && filled > model.length / 2) return alike.some((shape) => shape !== 'word');
  return alike.length > filled / 2 && alike.some(isTelling);
}

function beginsAlike({ cells, shapes, filled }: Row, records: readonly Row[]): boolean {
  return filled > 1 && shapes[0] !== 'empty' && records.some((record) => record.cells[0] === cells[0]);
}
