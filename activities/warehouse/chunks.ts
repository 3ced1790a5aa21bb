/** SQLite takes at most 500 rows in one Knex insert, and 500 of the longest rows stay far below any packet limit. */
const ROWS_PER_STATEMENT = 500;

export function* chunks<T>(items: readonly T[], size: number = ROWS_PER_STATEMENT): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
