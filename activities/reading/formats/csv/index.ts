// CSV and its relatives, as people and spreadsheets save them.
import { isUtf8 } from 'node:buffer';
import { UnreadableFileError } from '../../../errors';
import { SAMPLE_BYTES, type Format } from '../format';
import { FIX_WEIGHT, isTelling, isTotal, sampleTable, shapeOf, weightOf, type Cells } from '../table';
import { tableRows } from '../table-rows';
import { SPACE } from '../text/characters';
import { splitText } from '../text/split-text';
import { TextWindow } from '../text/text-window';
import { findTable, guessDialect } from './find-table';
import { RowSplitter } from './row-splitter';
import { rowsOf } from './rows-of';

export const csv: Format = {
  name: 'CSV',
  async *read({ content }, reading) {
    const rows = tableRows(reading);
    const table = findTable(new TextWindow(await content.peek(reading.maxRecordBytes)), rows.columns);
    table?.layout.noteHeading(reading);
    if (table) yield* splitText(content, new RowSplitter(reading, rows, table), reading);
    else if ((await content.peek(reading.maxRecordBytes + 1)).length > reading.maxRecordBytes) {
      const limit = reading.maxRecordBytes.toLocaleString('en-US');
      throw new UnreadableFileError(`it has no heading in its first ${limit} bytes`);
    }
  },
  async sample({ content }, maxRecords) {
    const window = new TextWindow(await content.peek(SAMPLE_BYTES));
    const { dialect, guess } = guessDialect(window);
    const width = guess.heading?.length ?? guess.width;
    const model = guess.records.find(({ length }) => length === width) ?? [];
    const body: Cells[] = [];
    let [n, endBytes] = [0, 0];
    for (const { cells, end } of rowsOf(window, dialect)) {
      if (end >= SAMPLE_BYTES || body.length === maxRecords) break;
      endBytes = end;
      if (guess.above.includes(n++) || cells.length === 0 || isTotal(cells)) continue;
      body.push(cells.length === width ? cells : unshifted(cells, model));
    }
    return { ...sampleTable(guess, body), notUtf8: !isUtf8(window.bytes.subarray(0, endBytes)) };
  },
};

/** The cells of a row of another width, up to the first that is not what its column usually holds. */
function unshifted(cells: Cells, model: Cells): Cells {
  const shifted = model
    .map(shapeOf)
    .findIndex((shape, n) => isTelling(shape) && cells[n] && shapeOf(cells[n]) !== shape);
  return shifted < 0 ? cells : cells.slice(0, shifted);
}

/** Whether a text begins like a table. Prose has spaces and a comma or two as well, so then it takes rows of values. */
export function isTable(head: Buffer): boolean {
  const { dialect, rows, guess } = guessDialect(new TextWindow(head));
  if (dialect.delimiter !== SPACE && Math.max(guess.width, guess.heading?.length ?? 0) >= 3) return true;
  const isHeaded = guess.heading?.length === guess.width;
  const ofValues = guess.records.filter((cells) => {
    const shapes = cells.map(shapeOf);
    const words = isHeaded ? 0 : shapes.filter((shape) => shape === 'word').length;
    const neededWeight = words === 0 && shapes.length >= 3 ? FIX_WEIGHT / 2 : FIX_WEIGHT;
    return weightOf(shapes) >= neededWeight && (guess.heading !== null || words <= shapes.length / 2);
  });
  return ofValues.length > 0 && ofValues.length >= (rows.length - guess.above.length) / 2;
}
