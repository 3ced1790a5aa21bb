import { setTimeout as sleep } from 'node:timers/promises';
import { FleetmeterError } from '../errors';
import { isFault } from './database-error';
import { appliedMigrations, runMigrations, type Migration } from './migrate';
import { MIGRATIONS } from './migrations/list';
import { giveHeadStart } from './migrations/mysql-head-start';
import { inTransaction, outlastContention } from './transact';
import { mendViews, viewsToMend } from './views';
import type { Session, Warehouse } from './warehouse';

const NOTICE_EVERY_MS = 5000;
/** No activity's retries cover a migration, so it waits out a short failover by itself. */
const READ_ONLY_PATIENCE_MS = 30_000;

/** For each format from 1, how many migrations make it. The last is this release's. */
const MIGRATIONS_OF_FORMAT = [1, 5, MIGRATIONS.size];
export const CURRENT_FORMAT = MIGRATIONS_OF_FORMAT.length;

export interface MigrateOptions {
  /** Told how far a long migration is, and of what was mended. */
  onNotice?: (line: string) => void;
}

export class NothingLoadedError extends FleetmeterError {}

export function nothingLoaded(label: string): NothingLoadedError {
  return new NothingLoadedError(
    `Nothing has been loaded into ${label}. Run start-workflow first, or check --database.`,
  );
}

/** Creates or upgrades the tables, and sees that the views are sound. Any number of processes may do so at once. */
export async function migrate(
  warehouse: Warehouse,
  { onNotice }: MigrateOptions = {},
  migrations: ReadonlyMap<string, Migration> = MIGRATIONS,
): Promise<void> {
  const { engine, label } = warehouse;
  let noticedMs = -Infinity;
  for (;;) {
    const unfinished = await outlastReadOnly(() =>
      outlastContention(async () => {
        const { length: applied } = await appliedMigrations(warehouse, migrations);
        if (applied === migrations.size && (await viewsToMend(warehouse)).length === 0) return null;
        const elsewhere = applied === 0 ? await engine.findTables?.(warehouse.db) : undefined;
        if (elsewhere) onNotice?.(`A new warehouse is being made in ${label}. ${elsewhere}`);
        return whileLocked(warehouse, async (session) => {
          if (applied === 0 && migrations === MIGRATIONS) await giveHeadStart(session);
          const stopped = await runMigrations(session, migrations);
          if (stopped) return stopped;
          const mended = await mendViews(session, label);
          if (applied === migrations.size && mended.length > 0)
            onNotice?.(`Made these views anew: ${mended.join(', ')}.`);
          return null;
        });
      }),
    );
    if (!unfinished) return;
    if (performance.now() - noticedMs < NOTICE_EVERY_MS) continue;
    noticedMs = performance.now();
    const percent = Math.min(Math.floor((100 * unfinished.done) / Math.max(unfinished.total, 1)), 99);
    onNotice?.(`Upgrading ${label}: ${percent}%. If this is stopped, the next run goes on from there.`);
  }
}

async function whileLocked<T>({ db, aside, engine }: Warehouse, work: (session: Session) => Promise<T>): Promise<T> {
  // On the side, since MySQL migrates on further connections while this one holds the lock.
  return inTransaction(aside ?? db, {}, (transaction) =>
    engine.lockMigrations({ transaction, pool: db }, (locked) => work({ db: locked, engine })),
  );
}

async function outlastReadOnly<T>(attempt: () => Promise<T>): Promise<T> {
  for (let deadlineMs: number | undefined; ; await sleep(1000)) {
    try {
      return await attempt();
    } catch (error) {
      deadlineMs ??= performance.now() + READ_ONLY_PATIENCE_MS;
      if (!isFault(error, 'read_only') || performance.now() > deadlineMs) throw error;
    }
  }
}

/** Readers change nothing, and may have no right to. So they take the tables of an older release as they are. */
export async function schemaToRead(warehouse: Warehouse): Promise<Warehouse> {
  const { db, engine, label } = warehouse;
  const { length: migrations } = await appliedMigrations(warehouse, MIGRATIONS);
  if (migrations === 0) {
    const elsewhere = await engine.findTables?.(db);
    throw elsewhere
      ? new FleetmeterError(`Fleetmeter's tables cannot be seen in ${label}. ${elsewhere}`)
      : nothingLoaded(label);
  }
  return migrations < MIGRATIONS.size ? { ...warehouse, olderSchema: migrations } : warehouse;
}

/** A warehouse whose upgrade is unfinished still has the format from before. */
export function formatOf({ olderSchema = Infinity }: Session): number {
  return MIGRATIONS_OF_FORMAT.filter((migrations) => migrations <= olderSchema).length;
}
