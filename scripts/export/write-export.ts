import type { Writable } from 'node:stream';
import { UsageError } from '../../activities/errors';
import type { Format } from './choose-format';
import type { Selection } from './selection';
import { TABLES, type Subject } from './tables';
import { toCsv } from './to-csv';
import { toGeoJson, toJson } from './to-json';
import { trackFeatures } from './track-features';

export interface ExportJob {
  subject: Subject;
  format: Format;
  selection: Selection;
}

/** Reads on only when the stream has taken what came before. Returns the number of rows or features. */
export async function writeExport({ subject, format, selection }: ExportJob, output: Writable): Promise<number> {
  const terminal = 'isTTY' in output && output.isTTY === true;
  if (format === 'xlsx' && terminal) throw new UsageError(`An Excel file is not text. Add --out ${subject}.xlsx.`);

  let count = 0;
  async function* counting<T>(pages: AsyncIterable<T[]> | Iterable<T[]>): AsyncGenerator<T[]> {
    count = 0;
    for await (const page of pages) {
      count += page.length;
      yield page;
    }
  }
  const source = TABLES[subject](selection);
  const table = { ...source, pages: () => counting(source.pages()) };
  const encoders = {
    csv: () => toCsv(table, { terminal }),
    json: () => toJson(table),
    geojson: () => toGeoJson(counting(trackFeatures(selection))),
    // exceljs takes longer to load than most exports take to run.
    xlsx: async () => (await import('./to-xlsx')).toXlsx(table),
  };
  for await (const chunk of await encoders[format]()) {
    await new Promise<void>((resolve, reject) => output.write(chunk, (error) => (error ? reject(error) : resolve())));
  }
  return count;
}
