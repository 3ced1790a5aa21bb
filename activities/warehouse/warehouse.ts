import type { Knex } from 'knex';
import type { Engine } from './engines/engine';

/** What an SQL operation needs: a pool or a transaction, and the engine behind it. */
export interface Session {
  db: Knex;
  engine: Engine;
}

export interface Warehouse extends Session {
  /** The database's URL without user or password. */
  label: string;
  /**
   * For statements that must commit while a transaction of `db` stays open. It is a pool of its own, so that open
   * transactions cannot starve it. Null where there is one writer at a time.
   */
  aside: Knex | null;
  close(): Promise<void>;
}
