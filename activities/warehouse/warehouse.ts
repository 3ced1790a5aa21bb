import type { Knex } from 'knex';
import type { Cause } from './causes';
import type { Engine } from './engines/engine';

/** What an SQL operation needs: a pool or a transaction, and the engine behind it. */
export interface Session {
  db: Knex;
  engine: Engine;
  /** For a reader of a warehouse that has not been upgraded: how many migrations it has. */
  olderSchema?: number;
  /** For a transaction that adds or removes records: why it does, which is noted with what they change. */
  cause?: Cause;
}

/** The migration that brought each. */
const SINCE = {
  doubts: 2,
  nights: 3,
  roads: 4,
  batchTimes: 5,
  filesToSettle: 6,
  misreadings: 8,
  statements: 9,
  labels: 10,
  unseenDriving: 11,
};

/** Whether the tables and columns of a feature, or of the migration with this number, are there to be read. */
export function schemaHas({ olderSchema = Infinity }: Session, feature: keyof typeof SINCE | number): boolean {
  return olderSchema >= (typeof feature === 'number' ? feature : SINCE[feature]);
}

export interface Warehouse extends Session {
  /** The database's URL without user or password. */
  label: string;
  /**
   * For statements that must commit while a transaction of `db` stays open. A connection of the pool is kept for it,
   * so that open transactions cannot starve it. Null where there is one writer at a time.
   */
  aside: Knex | null;
  close(): Promise<void>;
}

export function onStatement({ db, aside }: Warehouse, listener: () => void): void {
  for (const pool of [db, aside]) pool?.on('query', listener);
}

/** Whether any caller is waiting for a connection. */
export function isQueueing({ db }: Warehouse): boolean {
  return ((db.client as { pool?: { numPendingAcquires(): number } }).pool?.numPendingAcquires() ?? 0) > 0;
}
