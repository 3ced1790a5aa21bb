import { stringify, type Options } from 'csv-stringify/sync';
import { printable } from '../cli/terminal';
import type { Table } from './table';

/** Text that a spreadsheet would run as a formula gets an apostrophe before it. Negative numbers stay numbers. */
export async function* toCsv(table: Table, { terminal }: { terminal: boolean }): AsyncGenerator<string> {
  const options: Options = {
    escape_formulas: true,
    // Readers take a lone CR for a line end, and a spreadsheet may split at a semicolon or a tab and so bare a formula.
    quoted_match: /[\r;\t]/,
    cast: { date: (date) => date.toISOString(), ...(terminal && { string: printable }) },
  };
  yield stringify([table.columns]);
  for await (const page of table.pages()) yield stringify(page, options);
}
