import type { Knex } from 'knex';
import { isFault } from '../database-error';

/** Each step looks before it acts, so that a migration that was killed can run again from its start. */

export async function createTable(
  db: Knex,
  name: string,
  define: (table: Knex.CreateTableBuilder) => void,
): Promise<void> {
  await unlessThere(db, db.schema.createTable(name, define));
}

export function addIndex(db: Knex, table: string, name: string, columns: string[]): Promise<void> {
  return unlessThere(
    db,
    db.schema.alterTable(table, (builder) => void builder.index(columns, name)),
  );
}

/** Only where each statement commits by itself can a part be there already, and there an error ends no transaction. */
async function unlessThere(db: Knex, change: Knex.SchemaBuilder): Promise<void> {
  for (const { sql } of change.toSQL()) {
    await db.raw(sql).catch((error: unknown) => {
      if (!isFault(error, 'already_exists')) throw error;
    });
  }
}

/** A column must allow null or have a default: a worker of the release before may still be writing. */
export async function addColumns(db: Knex, table: string, types: Record<string, string>): Promise<void> {
  const present = await db(table).columnInfo();
  const missing = Object.entries(types).filter(([column]) => !(column in present));
  await db.schema.alterTable(table, (builder) =>
    missing.forEach(([column, type]) => builder.specificType(column, type)),
  );
}
