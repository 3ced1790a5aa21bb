import type { Font, Row, Style, Worksheet } from 'exceljs';
import stringWidth from 'string-width';
import { chunks } from '../../activities/warehouse';
import type { Cell } from '../export/tables';
import { cellOf, toXlsx } from '../export/to-xlsx';
import { formatValue } from './describe-page';
import type { Column, Page, Value } from './page';

const FORMATS: Record<Column['kind'], string> = {
  text: '@',
  date: 'ddd yyyy-mm-dd',
  month: 'mmmm yyyy',
  count: '#,##0',
  distance: '#,##0.000',
  change: '+#,##0.000;-#,##0.000;0.000',
  hours: '#,##0.00',
};
const FONT: Partial<Font> = { name: 'Calibri', size: 11 };
const BOLD = { ...FONT, bold: true };
const WARNING = { ...FONT, color: { argb: 'FF9C4A00' } };
/** Sentences about flags and commands are for whoever runs Fleetmeter, who sees them in the terminal. */
const ADVICE = / --\w|start-workflow|"withdraw"|"give-up"/;
const LINE_POINTS = 15;
/** In characters, like all widths here. */
const PORTRAIT_WIDTH = 105;
const TERMS =
  'Distance leaves out breaks and receiver noise; the raw distance keeps the noise. The average is for one vehicle in ' +
  'one period. Hours are the time between the positions that count, and moving hours the part of it spent driving.';

/** One sheet that can be printed or sent on as it is. Its sums are values, since the rows' averages do not add up. */
export function toWorkbook(page: Page): AsyncGenerator<Buffer> {
  const { title, subtitles, columns, rows, sums, notes, warnings } = page;
  const widths = columns.map((_, n) => widthOf(page, n));
  const width = widths.reduce((sum, one) => sum + one);
  const alert = warnings.length > 0 ? ['These figures come with warnings, which are below the table.'] : [];
  const headingRow = subtitles.length + alert.length + 3;
  const cellsOf = (row: Value[]): Cell[] => row.map((value, n) => dateOr(value, columns[n]!.kind));
  const addText = (sheet: Worksheet, text: string, font = FONT): void => {
    const row = sheet.addRow([cellOf(text)]);
    sheet.mergeCells(row.number, 1, row.number, columns.length);
    row.getCell(1).style = { font, alignment: { wrapText: true, vertical: 'top', horizontal: 'left' } };
    // Excel does not fit the height of merged cells by itself.
    const scale = font.size! / FONT.size!;
    row.height = Math.min(400, LINE_POINTS * scale * Math.ceil((scale * stringWidth(text)) / width));
  };
  const addLine = (sheet: Worksheet, cells: Cell[], style: Partial<Style>): Row => {
    const row = sheet.addRow(cells.map(cellOf));
    for (const [n, { kind }] of columns.entries()) {
      const own = styleOf(kind);
      row.getCell(n + 1).style = { ...own, font: BOLD, ...style, alignment: { ...own.alignment, ...style.alignment } };
    }
    return row;
  };

  const table = { name: 'totals', columns: [], pages: () => chunks(rows.map(cellsOf)) };
  return toXlsx(table, {
    options: {
      views: [{ state: 'frozen', ySplit: headingRow, showGridLines: false }],
      pageSetup: {
        paperSize: 9,
        orientation: width > PORTRAIT_WIDTH ? 'landscape' : 'portrait',
        fitToPage: true,
        fitToWidth: 1,
        fitToHeight: 0,
        printTitlesRow: `${headingRow}:${headingRow}`,
      },
      headerFooter: { oddFooter: '&RPage &P of &N' },
    },
    above(sheet) {
      sheet.columns = columns.map(({ kind }, n) => ({ width: widths[n], style: styleOf(kind) }));
      addText(sheet, title, { ...BOLD, size: 15 });
      for (const line of subtitles) addText(sheet, line);
      for (const line of alert) addText(sheet, line, { ...WARNING, bold: true });
      sheet.addRow([]);
      const headings = columns.map((column) => column.heading);
      addLine(sheet, headings, {
        alignment: { wrapText: true, vertical: 'bottom' },
        fill: { type: 'pattern', pattern: 'solid', fgColor: { argb: 'FFE4E9F0' } },
        border: { bottom: { style: 'thin' } },
      }).height = 2 * LINE_POINTS + 2;
    },
    below(sheet) {
      for (const [n, sum] of sums.entries()) addLine(sheet, sum, n === 0 ? { border: { top: { style: 'thin' } } } : {});
      sheet.addRow([]);
      for (const { message, examples, count } of warnings) {
        const found = message.split(/(?<=\.) /).filter((sentence) => !ADVICE.test(sentence));
        addText(sheet, `Warning: ${found.join(' ')}`, WARNING);
        for (const example of examples) addText(sheet, `• ${example}`);
        if (examples.length > 0 && count > examples.length) addText(sheet, '• and more');
      }
      if (warnings.length > 0) sheet.addRow([]);
      for (const note of rows.length > 0 ? [...notes, TERMS] : notes) addText(sheet, note);
    },
  });
}

function styleOf(kind: Column['kind']): Partial<Style> {
  const isKey = kind === 'text' || kind === 'date' || kind === 'month';
  return { font: FONT, numFmt: FORMATS[kind], alignment: { horizontal: isKey ? 'left' : 'right' } };
}

/** A heading may take two lines. */
function widthOf({ columns, rows, sums }: Page, n: number): number {
  const { heading, kind } = columns[n]!;
  if (kind === 'date' || kind === 'month') return 17;
  const widest = [...rows, ...sums].reduce((most, row) => Math.max(most, stringWidth(formatValue(row[n]!, kind))), 0);
  return Math.min(60, Math.max(widest, heading.length > 11 ? 10 : heading.length) + 3);
}

function dateOr(value: Value, kind: Column['kind']): Cell {
  return kind === 'date' || kind === 'month' ? new Date(value as string) : value;
}
