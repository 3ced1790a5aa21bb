import { printable } from '../cli/terminal';
import type { Table } from './table';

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
