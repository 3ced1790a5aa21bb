import { knex, type Knex } from 'knex';
import { DatabaseError, isFault } from '../database-error';
import type { DatabaseTarget } from '../database-url';
import type { Engine } from '../engines/engine';
import { explainError } from './explain-error';
import { negotiateTls } from './negotiate-tls';
import { SharedConnections, type Lane } from './shared-connections';
import { watchSilence } from './watch-silence';

const MAIN_CONNECTIONS = 16;
const ASIDE_CONNECTIONS = 2;
/** Activities queue for a connection while others use the pool; their own time-outs bound the wait. */
const NO_TIMEOUT_MS = 24 * 3_600_000;

/** Knex closes a connection with this mark, and does not hand it out again. */
interface Connection {
  __knex__disposed?: unknown;
}

/** The methods of a Knex client through which every connection and every driver error passes. */
interface ClientSeam {
  connectionSettings: object;
  pool: { numUsed(): number; numFree(): number; numPendingCreates(): number } | undefined;
  query(connection: Connection, query: string | { sql: string }): Promise<unknown>;
  acquireConnection(): Promise<Connection>;
  releaseConnection(connection: Connection): Promise<void>;
  acquireRawConnection(): Promise<Connection>;
  destroyRawConnection(connection: Connection): Promise<void>;
}

/** Two ways into one pool, whose sessions are set up alike, and whose every failure is a DatabaseError. */
export function createPools(engine: Engine, target: DatabaseTarget): { db: Knex; aside: Knex | null } {
  const { label } = target;
  const server = target.engine === 'sqlite' ? null : target;
  const Base = engine.Client as unknown as new () => ClientSeam;
  const base = Base.prototype as ClientSeam;
  // Whatever the URL says, a load needs one connection for its transaction and one beside it.
  const limit = server ? Math.max(server.connectionLimit ?? MAIN_CONNECTIONS + ASIDE_CONNECTIONS, 2) : 1;
  const owner = (): ClientSeam => db.client as ClientSeam;
  const failExplained = (error: unknown): Promise<never> => Promise.reject(explainError(error, engine, label));

  const open = (withTls: boolean): Promise<Connection> => {
    // Knex reads the settings before it first waits. They stay there no longer, since they hold the password.
    const client = owner();
    const kept = client.connectionSettings;
    client.connectionSettings = engine.connection(withTls);
    const opening = base.acquireRawConnection.call(client);
    client.connectionSettings = kept;
    return (server ? withinTwice(server.connectTimeoutMs, opening) : opening).catch(failExplained);
  };
  /** The drivers' own time-out ends with the login, after which Knex still asks for the server's version. */
  const withinTwice = (timeoutMs: number, opening: Promise<Connection>): Promise<Connection> =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        reject(new DatabaseError('unreachable', 'it does not answer', label));
        opening.then((late) => engine.sever(late)).catch(() => undefined);
      }, 2 * timeoutMs);
      opening.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  const connect = server ? negotiateTls(open, server) : () => open(false);

  const isAnswering = (): Promise<boolean> =>
    connect().then(
      (probe) => {
        owner()
          .destroyRawConnection(probe)
          .catch(() => undefined);
        return true;
      },
      (error: unknown) => !isFault(error, 'unreachable'),
    );
  const watched = server && watchSilence(isAnswering, server);

  const shared = new SharedConnections<Connection>(server ? Math.min(limit - 1, MAIN_CONNECTIONS) : 1, {
    acquire: () => base.acquireConnection.call(owner()).catch(failExplained),
    // Work that was left behind may return after the pool has been closed.
    release: (connection) => void (owner().pool && base.releaseConnection.call(owner(), connection)),
    open: () => {
      const { pool } = owner();
      return pool ? pool.numUsed() + pool.numFree() + pool.numPendingCreates() : 0;
    },
    label,
  });

  const clientFor = (lane: Lane): typeof Knex.Client =>
    class extends Base {
      override async query(connection: Connection, query: string | { sql: string }): Promise<unknown> {
        const sql = typeof query === 'string' ? query : query.sql;
        try {
          const answer = super.query(connection, query);
          return await (watched ? watched(answer, sql, () => engine.sever(connection)) : answer);
        } catch (error) {
          const explained = explainError(error, engine, label, sql);
          // After a failover, only a new connection finds the new primary under the same name.
          if (explained.fault === 'read_only' || explained.fault === 'unreachable')
            connection.__knex__disposed = explained;
          throw explained;
        }
      }

      override acquireConnection(): Promise<Connection> {
        return shared.acquire(lane);
      }

      override releaseConnection(connection: Connection): Promise<void> {
        return Promise.resolve(shared.release(lane, connection));
      }

      override async acquireRawConnection(): Promise<Connection> {
        const connection = await connect();
        try {
          for (const sql of engine.sessionSql) await this.query(connection, sql);
        } catch (error) {
          await this.destroyRawConnection(connection);
          throw error;
        }
        return connection;
      }
    } as unknown as typeof Knex.Client;

  const silent = (): void => undefined;
  const knexFor = (lane: Lane): Knex =>
    knex({
      client: clientFor(lane),
      connection: target.engine === 'sqlite' ? { filename: target.file } : { database: target.database },
      pool: { min: 0, max: limit, createTimeoutMillis: NO_TIMEOUT_MS },
      acquireConnectionTimeout: NO_TIMEOUT_MS,
      useNullAsDefault: true,
      compileSqlOnError: false,
      // Knex logs to standard output, and only what it also throws.
      log: { warn: silent, error: silent, deprecate: silent, debug: silent },
    });
  const db = knexFor('main');
  return { db, aside: server && knexFor('aside') };
}
