// Parquet: read from its footer, by ranges, and only in the columns that the mapping names.
import { UnreadableFileError } from '../../../errors';
import type { ByteReader } from '../../bytes/byte-reader';
import type { JsonObject } from '../../events/values';
import type { Ranges } from '../../file-source';
import { MAX_PARQUET_PART_BYTES } from '../../limits';
import { MissingColumnError, placesOf } from '../../records/headings';
import type { Reading } from '../../records/reading';
import type { Rows } from '../../records/rows';
import type { FileContent, Format } from '../format';
import { RUN_INIT } from '../json';
import { tableRows } from '../table-rows';
import { readColumn, type Values } from './column-reader';
import { cellOf, isWallTime } from './convert-values';
import { bytesOf, openParquet, type Leaf, type ParquetFile } from './parquet-file';

const MAX_SAMPLED_COLUMNS = 200;

export function isParquet(head: Buffer): boolean {
  return head.toString('latin1', 0, 4) === 'PAR1';
}

export const parquet: Format = {
  name: 'Parquet',

  async *read(content, reading) {
    const file = await open(content);
    const { rows, leaves } = chooseLeaves(file, reading);
    const values: unknown[] = leaves.map(() => null);
    const walls = leaves.map((leaf) => leaf && isWallTime(leaf.schemaPath.at(-1)!.element));
    let row = 0;
    for await (const { pages, starts, count } of zipColumns(file, leaves, (bytes) => reading.decode(bytes))) {
      for (let n = 0; n < count; n++) {
        for (let column = 0; column < values.length; column++) {
          values[column] = cellOf(pages[column]![starts[column]! + n], walls[column] ?? null);
        }
        row++;
        const problem = rows.add(values);
        if (problem) reading.reject(row, problem, describeRow(rows, values));
        if (reading.isFull) yield reading.take();
      }
    }
  },

  async sample(content, maxRecords) {
    const file = await open(content);
    const records: JsonObject[] = [];
    // One column at a time, so that a wide table does not have a page of each in memory.
    for (const leaf of file.leaves.slice(0, MAX_SAMPLED_COLUMNS)) {
      const isWall = isWallTime(leaf.schemaPath.at(-1)!.element);
      let row = 0;
      try {
        for await (const page of readColumn(file, leaf, String)) {
          for (const value of page.slice(0, maxRecords - row))
            (records[row++] ??= {})[leaf.name] = cellOf(value, isWall);
          if (row === maxRecords) break;
        }
      } catch (error) {
        // A column that cannot be read matters only if the mapping names it.
        if (!(error instanceof UnreadableFileError)) throw error;
      }
    }
    return { headings: file.leaves.map(({ name }) => name), records, notUtf8: false };
  },
};

/** Reads the same ranges as `parquet.read` does, and decodes none. */
export async function visitParquet(ranges: Ranges, reading: Reading): Promise<void> {
  const file = await openParquet(ranges);
  for (const leaf of chooseLeaves(file, reading).leaves) {
    if (leaf) for await (const piece of bytesOf(file, leaf)) void piece;
  }
}

async function open({ content, ranges }: FileContent): Promise<ParquetFile> {
  return openParquet(ranges ?? (await inMemory(content)));
}

async function inMemory(content: ByteReader): Promise<Ranges> {
  const bytes = await content.peek(MAX_PARQUET_PART_BYTES + 1);
  if (bytes.length > MAX_PARQUET_PART_BYTES) {
    throw new UnreadableFileError(
      `it is Parquet that cannot be read by ranges, and over the limit of ${MAX_PARQUET_PART_BYTES / 1024 ** 2} MiB ` +
        'for that: store it with no gzip or zstd around it, under a name that ends in .parquet',
    );
  }
  return {
    bytes: bytes.length,
    read: (start, end) => Promise.resolve(bytes.subarray(start, end)),
    close: () => Promise.resolve(),
  };
}

/** A leaf for each column of the rows, and null for an optional one that the file lacks. */
function chooseLeaves(file: ParquetFile, reading: Reading): { rows: Rows; leaves: (Leaf | null)[] } {
  const names = file.leaves.map(({ name }) => name);
  const under = reading.entry?.under;
  const rows = tableRows(reading, !!under && names.some((name) => name.startsWith(`${under}.`)));
  const leaves = rows.columns.map((column) => {
    const [place, other] = placesOf(column.name, names);
    if (other !== undefined) throw new UnreadableFileError(`it has two columns named "${column.name}": rename one`);
    if (place !== undefined || column.isOptional) return file.leaves[place ?? -1] ?? null;
    if (reading.entry) throw new MissingColumnError(column, names);
    throw new UnreadableFileError(`it is a Parquet file that no entry of the mapping matches: ${RUN_INIT}`);
  });
  return { rows, leaves };
}

/** Runs of rows for which every column has a page at hand. Columns cut their pages at different rows. */
async function* zipColumns(
  file: ParquetFile,
  leaves: (Leaf | null)[],
  decodeText: (bytes: Buffer) => string,
): AsyncGenerator<{ pages: Values[]; starts: number[]; count: number }> {
  const columns = leaves.map((leaf) => leaf && readColumn(file, leaf, decodeText));
  const pages: Values[] = leaves.map(() => []);
  const starts = leaves.map(() => 0);
  async function rowsAtHand(n: number): Promise<number> {
    const column = columns[n];
    if (!column) return Infinity;
    while (starts[n] === pages[n]!.length) {
      const next = await column.next();
      if (next.done) return 0;
      [pages[n], starts[n]] = [next.value, 0];
    }
    return pages[n]!.length - starts[n]!;
  }
  try {
    for (;;) {
      const count = Math.min(...(await Promise.all(columns.map((_, n) => rowsAtHand(n)))));
      if (count === 0) return;
      yield { pages, starts, count };
      starts.forEach((start, n) => (starts[n] = start + count));
    }
  } finally {
    await Promise.allSettled(columns.map(async (column) => column?.return(undefined)));
  }
}

function describeRow({ columns }: Rows, values: unknown[]): string {
  return JSON.stringify(Object.fromEntries(columns.map(({ name }, n) => [name, values[n]])));
}
