import { PassThrough, type Writable } from 'node:stream';
import { stream, type AddWorksheetOptions, type CellValue, type Column, type Worksheet } from 'exceljs';
import { FleetmeterError } from '../../activities/errors';
import { formatCount } from '../cli/format';
import type { Cell, Table } from './tables';

/** A sheet's 1,048,576 rows, less the heading. */
const MAX_ROWS = 1_048_575;
/** Excel has no dates before 1900, and takes that year for a leap year. */
const FIRST_DATE_MS = Date.UTC(1900, 2, 1);

const COLUMN_STYLES: Array<[names: RegExp, width: number, format?: string]> = [
  [/^(start|finish|gps_time|partition_hour)$|_at$|\)$/, 24, 'yyyy-mm-dd hh:mm:ss.000'],
  [/^service_date$/, 14, 'yyyy-mm-dd'],
  [/_m$/, 14, '#,##0.0'],
  [/_(km|mi)$/, 14, '#,##0.000'],
  [/_share$/, 14, '0.0%'],
  [/^(path|reason|content)$/, 60],
  [/_id$|^(code|label)$/, 24],
];

/** How a table is set on its sheet. Rows are written as they come, so nothing above them can change later. */
export interface Layout {
  options: Partial<AddWorksheetOptions>;
  /** Sets the columns, and adds what stands above the table's rows. */
  above(sheet: Worksheet): void;
  below?(sheet: Worksheet): void;
}

/** The bytes of a workbook with one sheet. */
export async function* toXlsx(table: Table, layout = plainLayout(table)): AsyncGenerator<Buffer> {
  await checkRowLimit(table);
  const output = new PassThrough();
  const filling = fillWorkbook(table, layout, output).catch((error: Error) => output.destroy(error));
  try {
    yield* output;
  } finally {
    output.destroy();
    await filling;
  }
}

/** Reading the rows twice costs little beside writing them, and the refusal comes before the first byte. */
async function checkRowLimit(table: Table): Promise<void> {
  let rows = 0;
  for await (const page of table.pages()) {
    rows += page.length;
    if (rows <= MAX_ROWS) continue;
    throw new FleetmeterError(
      `These ${table.name} have more than the ${formatCount(MAX_ROWS)} rows that an Excel sheet holds. ` +
        'Use --format csv, or choose fewer with a filter such as --from and --to.',
    );
  }
}

function plainLayout({ columns }: Table): Layout {
  return {
    options: { views: [{ state: 'frozen', ySplit: 1 }] },
    above(sheet) {
      sheet.columns = columns.map(columnOf);
      sheet.autoFilter = { from: { row: 1, column: 1 }, to: { row: 1, column: columns.length } };
      sheet.getRow(1).font = { name: 'Calibri', size: 11, bold: true };
    },
  };
}

async function fillWorkbook(table: Table, layout: Layout, output: Writable): Promise<void> {
  const workbook = new stream.xlsx.WorkbookWriter({ stream: output, useStyles: true });
  workbook.creator = workbook.lastModifiedBy = 'Fleetmeter';
  const sheet = workbook.addWorksheet(table.name, layout.options);
  layout.above(sheet);

  let wake = (): void => undefined;
  output.on('close', () => wake());
  const unlessClosed = (wait: (done: () => void, fail: (error: Error) => void) => unknown): Promise<void> =>
    new Promise((resolve, reject) => (output.destroyed ? resolve() : void wait((wake = resolve), reject)));
  const dateAt = table.columns.indexOf('service_date');
  for await (const page of table.pages()) {
    for (const row of page) sheet.addRow(row.map((cell, n) => cellOf(n === dateAt ? new Date(cell!) : cell))).commit();
    await unlessClosed((done) => zipInputOf(sheet).write('', () => done()));
    if (output.destroyed) return;
  }
  layout.below?.(sheet);
  await unlessClosed((done, fail) => workbook.commit().then(done, fail));
}

/** exceljs has no back-pressure: it would queue the whole sheet here. An empty write returns when the queue is empty. */
function zipInputOf(sheet: Worksheet): Writable {
  return (sheet as unknown as { stream: { pipes: [Writable] } }).stream.pipes[0];
}

function columnOf(header: string): Partial<Column> {
  const [, width = 12, numFmt] = COLUMN_STYLES.find(([names]) => names.test(header)) ?? [];
  return { header, width: Math.max(width, header.length + 4), style: { numFmt } };
}

export function cellOf(cell: Cell): CellValue {
  if (cell instanceof Date && cell.getTime() < FIRST_DATE_MS) return cellOf(cell.toISOString());
  // Only rich text is written in place with its outer spaces kept. Shared strings would all stay in memory.
  return typeof cell === 'string' ? { richText: [{ text: escapeText(cell) }] } : cell;
}

/** The format spells what XML cannot hold as `_x001B_`, so text that looks like that has its underscore spelled too. */
function escapeText(text: string): string {
  return text.replace(
    /[^\P{Cc}\t\n]|[\ufffe\uffff]|_(?=x[\da-fA-F]{4})/gu,
    (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
}
