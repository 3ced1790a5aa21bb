import type { Knex } from 'knex';

/** SQLite takes at most 500 rows in one Knex insert, and 500 of the longest rows stay far below any packet limit. */
const ROWS_PER_STATEMENT = 500;

export function* chunks<T>(items: readonly T[], size: number = ROWS_PER_STATEMENT): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

export async function insertRows(db: Knex, table: string, rows: readonly object[]): Promise<void> {
  for (const chunk of chunks(rows)) await db(table).insert(chunk);
}
