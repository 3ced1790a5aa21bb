import type { Knex } from 'knex';
import { FleetmeterError } from '../errors';
import { isFault } from './database-error';
import type { Session, Warehouse } from './warehouse';

const TABLE = 'fm_migrations';

export interface MigrationProgress {
  done: number;
  total: number;
}

/**
 * One that has much to move does a piece, and returns its progress. The piece is committed and the migration is called
 * again, by this process or the next, until it returns nothing. So it must keep its place in the database.
 */
export type Migration = (session: Session) => Promise<MigrationProgress | void>;

/** Keeps Knex from recording a migration that has only done a piece. */
class Unfinished extends Error {
  constructor(readonly progress: MigrationProgress) {
    super('The migration has more to do.');
  }
}

/** Runs the migrations that are due, as far as the first piece of one that has more to do. */
export async function runMigrations(
  { db, engine }: Session,
  migrations: ReadonlyMap<string, Migration>,
): Promise<MigrationProgress | null> {
  const migrationSource: Knex.MigrationSource<string> = {
    getMigrations: () => Promise.resolve([...migrations.keys()]),
    getMigrationName: (name) => name,
    getMigration: (name) =>
      Promise.resolve({
        async up(knex) {
          const progress = await migrations.get(name)!({ db: knex, engine });
          if (progress) throw new Unfinished(progress);
        },
        down: () => Promise.reject(new FleetmeterError('Migrations are not undone: restore a backup instead.')),
      }),
  };
  // Knex's own lock is a row that a killed process leaves set. The engine's lock shows that no other is alive.
  if (await db.schema.hasTable(`${TABLE}_lock`)) await db(`${TABLE}_lock`).update({ is_locked: 0 });
  try {
    await db.migrate.latest({ tableName: TABLE, migrationSource, disableTransactions: true });
    return null;
  } catch (error) {
    if (error instanceof Unfinished) return error.progress;
    throw error;
  }
}

export async function appliedMigrations(
  { db, label }: Warehouse,
  known: ReadonlyMap<string, Migration>,
): Promise<string[]> {
  const names = await db<{ name: string }>(TABLE)
    .pluck('name')
    .catch((error: unknown) => {
      if (isFault(error, 'no_table')) return [];
      throw error;
    });
  const unknown = names.find((name) => !known.has(name));
  if (unknown !== undefined) {
    throw new FleetmeterError(`${label} is from a newer Fleetmeter (it has migration ${unknown}). Upgrade this one.`);
  }
  return names;
}
