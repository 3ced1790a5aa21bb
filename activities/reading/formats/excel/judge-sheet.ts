import type { Column, MissingColumnError } from '../../records/headings';
import {
  countNearNames,
  goesByNames,
  guessTable,
  holdsFixes,
  isTelling,
  Layout,
  likeliestHeading,
  missingColumn,
  shapeOf,
  type Cells,
} from '../table';

/** A sheet that lacks a column. */
export interface Misfit {
  error: MissingColumnError;
  /** How many of the names it has, or nearly has. */
  nearNames: number;
  /** Where it seems to hold records all the same: the number of the first among its rows. */
  firstRecord: number | null;
}

/** Where some rows of a sheet have the columns, if they do. */
export function findLayout(rows: readonly Cells[], columns: readonly Column[]): Layout | null {
  if (goesByNames(columns)) {
    for (let n = 0; n < rows.length; n++) {
      const layout = Layout.byNames(rows, n, columns);
      if (layout) return layout;
    }
    return null;
  }
  // A summary has a third column too, so here the values must tell.
  const guess = guessTable(rows);
  const layout = Layout.byNumbers(rows, guess, columns);
  const fits = (cells: Cells): boolean =>
    layout.looksLikeData(cells) &&
    columns.every(({ kind }, n) => {
      const shape = shapeOf(cells[layout.places[n]!] ?? '');
      return kind === 'degrees' ? isTelling(shape) : kind !== 'time' || shape === 'time';
    });
  return guess.records.some(fits) ? layout : null;
}

/** Tells a summary, which may be passed over, from records under a heading with a slip in it, or under none. */
export function judgeMisfit(rows: readonly Cells[], columns: readonly Column[], sheetName: string): Misfit {
  const guess = guessTable(rows);
  const heading = likeliestHeading(rows, guess, columns);
  const nearNames = countNearNames(heading, columns);
  const needed = columns.filter(({ isOptional }) => !isOptional).length;
  const isOfPositions = columns.some(({ kind }) => kind === 'degrees' || kind === 'point');
  const hasTimes = guess.records.some((cells) => cells.some((cell) => shapeOf(cell) === 'time'));
  const isAlike = nearNames >= Math.max(2, needed - 1);
  const isData = isOfPositions
    ? (hasTimes && isAlike) || (holdsFixes(guess) && (nearNames >= 2 || !guess.heading || !goesByNames(columns)))
    : hasTimes && isAlike;
  return {
    error: missingColumn(heading, columns, ` That is in its sheet ${JSON.stringify(sheetName)}.`),
    nearNames,
    firstRecord: isData ? (guess.above.at(-1) ?? -1) + 1 : null,
  };
}
