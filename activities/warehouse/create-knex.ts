import { knex, type Knex } from 'knex';
import { messageOf } from '../errors';
import { DatabaseError } from './database-error';
import type { Engine } from './engines/engine';

/** Activities queue for a connection while others use the pool; their own time-outs bound the wait. */
const ACQUIRE_TIMEOUT_MS = 24 * 3_600_000;

/** The two methods of a Knex client through which every driver error passes, and the one that opens a connection. */
interface ClientSeam {
  query(connection: unknown, query: string | { sql: string }): Promise<unknown>;
  acquireConnection(): Promise<unknown>;
  acquireRawConnection(): Promise<unknown>;
  destroyRawConnection(connection: unknown): Promise<void>;
}

/** A pool whose sessions are set up alike, and whose every failure is a DatabaseError. */
export function createKnex(engine: Engine, label: string, connections: number): Knex {
  const explain = (error: unknown, sql = ''): DatabaseError => {
    if (error instanceof DatabaseError) return error;
    // Knex puts the whole statement before the reason.
    const message = messageOf(error);
    return new DatabaseError(
      error,
      message.startsWith(`${sql} - `) ? message.slice(sql.length + 3) : message,
      engine,
      label,
    );
  };

  class Client extends (engine.Client as unknown as new () => ClientSeam) {
    override async query(connection: unknown, query: string | { sql: string }): Promise<unknown> {
      try {
        return await super.query(connection, query);
      } catch (error) {
        throw explain(error, typeof query === 'string' ? query : query.sql);
      }
    }

    override async acquireConnection(): Promise<unknown> {
      try {
        return await super.acquireConnection();
      } catch (error) {
        throw explain(error);
      }
    }

    override async acquireRawConnection(): Promise<unknown> {
      const connection = await super.acquireRawConnection();
      try {
        for (const sql of engine.sessionSql) await this.query(connection, sql);
      } catch (error) {
        await this.destroyRawConnection(connection);
        throw error;
      }
      return connection;
    }
  }

  const silent = (): void => undefined;
  return knex({
    client: Client as unknown as typeof Knex.Client,
    connection: { ...engine.connection },
    pool: { min: 0, max: connections },
    acquireConnectionTimeout: ACQUIRE_TIMEOUT_MS,
    useNullAsDefault: true,
    compileSqlOnError: false,
    // Knex logs to standard output, and only what it also throws.
    log: { warn: silent, error: silent, deprecate: silent, debug: silent },
  });
}
