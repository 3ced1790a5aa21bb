import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { FleetmeterError, messageOf } from '../errors';
import type { DatabaseTarget } from './database-url';
import type { Access, Engine } from './engines/engine';
import { migrate, nothingLoaded, schemaToRead, type MigrateOptions } from './schema';
import type { Warehouse } from './warehouse';

const CLOSE_WITHIN_MS = 1000;

/** With `write`, creates or upgrades the tables. With `read`, changes nothing, and needs only the right to select. */
export async function connectWarehouse(
  target: DatabaseTarget,
  access: Access,
  options?: MigrateOptions,
): Promise<Warehouse> {
  const warehouse = await createWarehouse(target, access);
  try {
    if (access === 'read') return await schemaToRead(warehouse);
    await migrate(warehouse, options);
  } catch (error) {
    await Promise.all([warehouse.db.destroy(), warehouse.aside?.destroy()]);
    throw error;
  }
  return warehouse;
}

/** The pools alone, with no connection made yet: the caller migrates or checks the schema before any other use. */
export async function createWarehouse(target: DatabaseTarget, access: Access): Promise<Warehouse> {
  const { label } = target;
  const engine = await loadEngine(target, access);
  // Commands start the Temporal server first, and load Knex while it gets ready.
  const { createPools } = await import('./pool/create-pools');
  const { db, aside } = createPools(engine, target);
  return {
    db,
    engine,
    label,
    aside,
    async close() {
      // Tidying only: all is committed, and another process may be in the way.
      if (access === 'write' && engine.closeSql) await db.raw(engine.closeSql).catch(() => undefined);
      // Cancelled work may still be in a lock wait. It cannot commit, and its connection is closed when it returns.
      await Promise.race([Promise.all([db.destroy(), aside?.destroy()]), sleep(CLOSE_WITHIN_MS, null, { ref: false })]);
    },
  };
}

/** Loads one driver only: each costs start-up time. */
async function loadEngine(target: DatabaseTarget, access: Access): Promise<Engine> {
  if (target.engine !== 'sqlite') {
    return target.engine === 'mysql'
      ? (await import('./engines/mysql')).mysqlEngine(target, access)
      : (await import('./engines/postgres')).postgresEngine(target, access);
  }
  if (access === 'read' && !existsSync(target.file)) throw nothingLoaded(target.label);
  try {
    mkdirSync(dirname(target.file), { recursive: true });
  } catch (error) {
    throw new FleetmeterError(`Cannot make the folder of ${target.label}: ${messageOf(error)}. Choose another path.`);
  }
  return (await import('./engines/sqlite')).sqliteEngine(target, access);
}
