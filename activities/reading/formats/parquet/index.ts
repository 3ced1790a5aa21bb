// Parquet: read from its footer, by ranges, and only in the columns that the mapping names.
import { UnreadableFileError } from '../../../errors';
import type { ByteReader } from '../../bytes/byte-reader';
import type { Ranges } from '../../file-source';
import { MAX_PARQUET_PART_BYTES } from '../../limits';
import type { Reading } from '../../records/reading';
import type { Rows } from '../../records/rows';
import type { FileContent, Format } from '../format';
import { chooseLeaves } from './choose-leaves';
import { readColumn, type Values } from './column-reader';
import { cellOf, hexOf, isWallTime } from './convert-values';
import type { Leaf } from './leaves';
import { bytesOf, isEmpty, openParquet, type ParquetFile } from './parquet-file';
import { sampleParquet } from './sample-parquet';

export function isParquet(head: Buffer): boolean {
  return head.toString('latin1', 0, 4) === 'PAR1';
}

export const parquet: Format = {
  name: 'Parquet',

  async *read(content, reading) {
    const file = await open(content);
    if (isEmpty(file)) return;
    const { rows, leaves } = chooseLeaves(file, reading);
    const values: unknown[] = leaves.map(() => null);
    const walls = leaves.map((leaf) => leaf && isWallTime(leaf.schemaPath.at(-1)!.element));
    const decoders = rows.columns.map(
      ({ kind }) =>
        (bytes: Buffer) =>
          kind === 'point' ? bytes : reading.decode(bytes),
    );
    // Where `under` names a list, each of its items is a record.
    const inList = leaves.map((leaf) => leaf?.item === 'all');
    const list = inList.indexOf(true);
    let row = 0;
    for await (const { pages, starts, count } of zipColumns(file, leaves, decoders)) {
      for (let n = 0; n < count; n++) {
        const items = list < 0 ? 1 : (pages[list]![starts[list]! + n] as unknown[]).length;
        row++;
        for (let item = 0; item < items; item++) {
          for (let column = 0; column < values.length; column++) {
            const value = pages[column]![starts[column]! + n];
            values[column] = cellOf(inList[column] ? (value as unknown[])[item] : value, walls[column] ?? null);
          }
          const problem = rows.add(values);
          if (problem) reading.reject(row, problem, describeRow(rows, values));
          if (reading.isFull) yield reading.take();
        }
      }
    }
  },

  sample: async (content, maxRecords) => sampleParquet(await open(content), maxRecords),
};

/** Reads the same ranges as `parquet.read` does, and decodes none. */
export async function visitParquet(ranges: Ranges, reading: Reading): Promise<void> {
  const file = await openParquet(ranges);
  if (isEmpty(file)) return;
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

/** Runs of rows for which every column has a page at hand. Columns cut their pages at different rows. */
async function* zipColumns(
  file: ParquetFile,
  leaves: (Leaf | null)[],
  decoders: ((bytes: Buffer) => unknown)[],
): AsyncGenerator<{ pages: Values[]; starts: number[]; count: number }> {
  const columns = leaves.map((leaf, n) => leaf && readColumn(file, leaf, decoders[n]!));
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
  const shown = values.map((value) => (Buffer.isBuffer(value) ? hexOf(value) : value));
  return JSON.stringify(Object.fromEntries(columns.map(({ name }, n) => [name, shown[n]])));
}
