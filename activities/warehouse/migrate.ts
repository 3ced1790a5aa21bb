import type { Knex } from 'knex';
import { FleetmeterError } from '../errors';
import { isFault } from './database-error';
import { MIGRATIONS } from './migrations/list';
import { inTransaction, outlastContention } from './transact';
import type { Warehouse } from './warehouse';

const TABLE = 'fm_migrations';

export class NothingLoadedError extends FleetmeterError {}

export function nothingLoaded(label: string): NothingLoadedError {
  return new NothingLoadedError(
    `Nothing has been loaded into ${label}. Run start-workflow first, or check --database.`,
  );
}

export function migrate(warehouse: Warehouse): Promise<void> {
  const { engine } = warehouse;
  const migrationSource: Knex.MigrationSource<string> = {
    getMigrations: () => Promise.resolve([...MIGRATIONS.keys()]),
    getMigrationName: (name) => name,
    getMigration: (name) =>
      Promise.resolve({
        up: (db) => MIGRATIONS.get(name)!({ db, engine }),
        down: () => Promise.reject(new FleetmeterError('Migrations are not undone: restore a backup instead.')),
      }),
  };
  return outlastContention(async () => {
    if ((await appliedMigrations(warehouse)).length === MIGRATIONS.size) return;
    await inTransaction(warehouse.db, {}, (transaction) =>
      engine.lockMigrations({ transaction, pool: warehouse.db }, async (db) => {
        const config = { tableName: TABLE, migrationSource, disableTransactions: true };
        // Knex's own lock is a row that a killed process leaves set. The engine's lock shows that no other is alive.
        if (await db.schema.hasTable(`${TABLE}_lock`)) await db(`${TABLE}_lock`).update({ is_locked: 0 });
        await db.migrate.latest(config);
      }),
    );
  });
}

/** Readers change nothing, and may have no right to. So they take the tables of an older release as they are. */
export async function schemaToRead(warehouse: Warehouse): Promise<Warehouse> {
  const { length: migrations } = await appliedMigrations(warehouse);
  if (migrations === 0) throw nothingLoaded(warehouse.label);
  return migrations < MIGRATIONS.size ? { ...warehouse, olderSchema: migrations } : warehouse;
}

async function appliedMigrations({ db, label }: Warehouse): Promise<string[]> {
  const names = await db<{ name: string }>(TABLE)
    .pluck('name')
    .catch((error: unknown) => {
      if (isFault(error, 'no_table')) return [];
      throw error;
    });
  const unknown = names.find((name) => !MIGRATIONS.has(name));
  if (unknown !== undefined) {
    throw new FleetmeterError(`${label} is from a newer Fleetmeter (it has migration ${unknown}). Upgrade this one.`);
  }
  return names;
}
