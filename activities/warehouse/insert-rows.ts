import type { Knex } from 'knex';
import { chunks } from './chunks';

export async function insertRows(db: Knex, table: string, rows: readonly object[]): Promise<void> {
  for (const chunk of chunks(rows)) await db(table).insert(chunk);
}
