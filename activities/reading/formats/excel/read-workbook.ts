import { UnreadableFileError } from '../../../errors';
import { SHEET } from '../../../mapping';
import type { ByteReader } from '../../bytes/byte-reader';
import { badValue, type Problem } from '../../events/problem';
import { isExtra, type Column } from '../../records/headings';
import { sharedId } from '../../records/known-ids';
import type { Reading } from '../../records/reading';
import type { RecordBatch } from '../../records/record-batch';
import type { Rows } from '../../records/rows';
import { RUN_INIT } from '../json';
import { goesByNames, GUESSED_ROWS, isNullText, isRoundedId, roundedId, STRAY_ROW, type Layout } from '../table';
import { tableRows } from '../table-rows';
import { Fault, isExact, textsOf, type Cell } from './cell';
import { findLayout, judgeMisfit, type Misfit } from './judge-sheet';
import { Moment } from './moment';
import { rowsOf } from './sheet-rows';
import { openWorkbook, type Sheet, type Workbook } from './workbook';

/** The rows of every sheet that has the mapping's columns. */
export async function* readWorkbook(content: ByteReader, reading: Reading): AsyncGenerator<RecordBatch> {
  const workbook = await openWorkbook(content);
  const rows = tableRows(reading);
  let isFound = false;
  let nearest: Misfit | null = null;
  for (const sheet of workbook.sheets) {
    const { layout, misfit } = yield* readSheet(workbook, sheet, rows, reading);
    isFound ||= layout !== null;
    if (misfit && misfit.nearNames > (nearest?.nearNames ?? -1)) nearest = misfit;
  }
  if (isFound || !nearest) return;
  if (reading.entry) throw nearest.error;
  throw new UnreadableFileError(`it is an Excel workbook that no entry of the mapping matches: ${RUN_INIT}`);
}

/** An empty sheet has neither a layout nor a misfit. */
async function* readSheet(
  workbook: Workbook,
  sheet: Sheet,
  rows: Rows,
  reading: Reading,
): AsyncGenerator<RecordBatch, { layout: Layout | null; misfit: Misfit | null }> {
  const columns = rows.columns.map((column) => (column.name === SHEET ? { ...column, isOptional: true } : column));
  let layout: Layout | null = null;
  let misfit: Misfit | null = null;
  for await (const run of rowsOf(workbook, sheet, GUESSED_ROWS)) {
    let above: Layout['above'] | undefined;
    let firstRecord = 0;
    // The heading may come after a summary of any length.
    if (!layout && (!misfit || goesByNames(columns))) {
      const texts = run.map(({ cells }) => textsOf(cells));
      layout = findLayout(texts, columns);
      layout?.noteHeading(reading);
      above = layout?.above;
      if (!layout && !misfit) {
        misfit = judgeMisfit(texts.slice(0, GUESSED_ROWS), columns, sheet.name);
        firstRecord = misfit.firstRecord ?? 0;
      }
    }
    const lack = misfit && misfit.firstRecord !== null ? lackOf(misfit) : null;
    for (let n = firstRecord; n < run.length; n++) {
      const { line, cells } = run[n]!;
      const title = above?.get(n);
      const problem = !layout
        ? lack
        : title
          ? title === 'stray'
            ? STRAY_ROW
            : null
          : addRow(cells, layout, rows, sheet);
      if (problem) {
        const reason = `in the sheet ${JSON.stringify(sheet.name)}, ${problem.reason}`;
        reading.reject(line, { code: problem.code, reason }, textsOf(cells).join(', '));
      }
      if (reading.isFull) yield reading.take();
    }
  }
  return { layout, misfit };
}

/** The rows are rejects, for to fail the file would keep its other sheets out too. */
function lackOf({ error: { column } }: Misfit): Problem {
  const reason = `there is no column ${JSON.stringify(column.name)}, which the mapping gives as ${column.key}`;
  return { code: 'missing_field', reason };
}

function addRow(cells: readonly Cell[], layout: Layout, rows: Rows, sheet: Sheet): Problem | null {
  let problem: Problem | null = null;
  const values = layout.columns.map((column, n) => {
    const cell = column.name === SHEET ? sheet.name : cells[layout.places[n]!];
    problem ??= faultOf(cell, column);
    return valueOf(cell, column);
  });
  if (layout.lacksValues(values) && layout.passesOver(textsOf(cells))) return null;
  problem ??= rows.add(values);
  return problem && !layout.passesOver(textsOf(cells)) ? problem : null;
}

function faultOf(cell: Cell, column: Column): Problem | null {
  if (cell instanceof Fault && cell.isFormula && column.kind !== 'number') {
    const fault = 'is a formula with no result: open the workbook in a spreadsheet, and save it';
    return badValue('missing_field', column.name, String(cell), fault);
  }
  if (column.kind !== 'id' || cell === undefined || isExtra(column)) return null;
  if (cell instanceof Fault) return badValue('invalid_id', column.name, String(cell), 'is an error of a formula');
  const isRounded = typeof cell === 'number' ? Number.isInteger(cell) && !isExact(cell) : isRoundedId(String(cell));
  return isRounded ? roundedId(column, String(cell)) : null;
}

function valueOf(cell: Cell, { kind, key }: Column): unknown {
  if (cell === undefined || (typeof cell === 'string' && isNullText(cell))) return null;
  if (kind === 'id') {
    const id = String(cell);
    // A text from the parser is a slice, which would keep a whole piece of the sheet alive.
    return /[\ud800-\udfff]/u.test(id) ? id : sharedId(id);
  }
  if (cell instanceof Moment) return kind === 'text' && key.startsWith('fields.') ? cell.part() : cell.whole();
  return kind === 'degrees' && typeof cell === 'number' ? cell : String(cell);
}
