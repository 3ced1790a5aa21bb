import type { Knex } from 'knex';

/** SQLite takes at most 500 rows in one Knex insert. */
const ROWS_PER_STATEMENT = 500;
/** Within a `max_allowed_packet` of 1 MiB, the least that MySQL's hosts set. */
const BYTES_PER_STATEMENT = 1_000_000;
/** More than a number takes, or the quotes and comma around a text. */
const BYTES_PER_VALUE = 32;

export function* chunks<T>(items: readonly T[], size: number = ROWS_PER_STATEMENT): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

/** As many rows at a time as one insert may hold, by their number and by their size. */
export function* rowChunks<Row extends object>(rows: readonly Row[]): Generator<Row[]> {
  let [start, bytes] = [0, 0];
  for (const [index, row] of rows.entries()) {
    const rowBytes = mostBytes(row);
    if (index > start && (index - start === ROWS_PER_STATEMENT || bytes + rowBytes > BYTES_PER_STATEMENT)) {
      yield rows.slice(start, index);
      [start, bytes] = [index, 0];
    }
    bytes += rowBytes;
  }
  if (start < rows.length) yield rows.slice(start);
}

export async function insertRows(db: Knex, table: string, rows: readonly object[]): Promise<void> {
  for (const chunk of rowChunks(rows)) await db(table).insert(chunk);
}

/** A UTF-16 code unit takes at most three bytes in a statement, escaped or not. */
function mostBytes(row: object): number {
  let bytes = 0;
  for (const value of Object.values(row)) bytes += BYTES_PER_VALUE + (typeof value === 'string' ? 3 * value.length : 0);
  return bytes;
}
