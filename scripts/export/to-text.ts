import { stringify, type Options } from 'csv-stringify/sync';
import { printable } from '../cli/terminal';
import type { Table } from './tables';

/** An array of objects, one on each line. */
export function toJson(table: Table): AsyncIterable<string> {
  async function* objects(): AsyncGenerator<object[]> {
    for await (const page of table.pages()) {
      yield page.map((row) => Object.fromEntries(table.columns.map((column, n) => [column, row[n]])));
    }
  }
  return toArray('[', objects(), ']');
}

export function toGeoJson(features: AsyncIterable<object[]>): AsyncIterable<string> {
  return toArray('{"type":"FeatureCollection","features":[', features, ']}');
}

async function* toArray(opening: string, pages: AsyncIterable<object[]>, closing: string): AsyncGenerator<string> {
  yield opening;
  let separator = '\n';
  for await (const page of pages) {
    if (page.length === 0) continue;
    // The escapes that `printable` writes are JSON's own.
    yield separator + page.map((item) => printable(JSON.stringify(item))).join(',\n');
    separator = ',\n';
  }
  yield `\n${closing}\n`;
}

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
