import { setTimeout as sleep } from 'node:timers/promises';
import type { Knex } from 'knex';
import { chunks } from './chunks';
import { isFault } from './database-error';
import type { Session } from './warehouse';

/** How long contention is waited out before it is reported. It outlasts the session of a frozen worker. */
const PATIENCE_MS = 10 * 60_000;

export interface TransactOptions {
  /** Transactions with the same lock run one after another, in whichever process. It ends with the transaction. */
  lock?: string | string[];
  /** Once this is aborted, nothing is committed. */
  signal?: AbortSignal;
}

/** Runs `work` in a transaction that writes, and again after a deadlock or a lock wait that timed out. */
export function transact<T>(
  session: Session,
  { lock, signal }: TransactOptions,
  work: (transaction: Session) => Promise<T>,
): Promise<T> {
  const { engine } = session;
  return outlastContention(
    () =>
      inTransaction(session.db, {}, async (db) => {
        signal?.throwIfAborted();
        if (engine.beginWriteSql) await db.raw(engine.beginWriteSql);
        // Sorted, because upserts in different orders deadlock.
        for (const names of lock && !engine.singleWriter ? chunks([lock].flat().sort()) : []) {
          await db('fm_locks')
            .insert(names.map((name) => ({ name })))
            .onConflict('name')
            .merge();
        }
        const result = await work({ db, engine });
        signal?.throwIfAborted();
        return result;
      }),
    signal,
  );
}

/** Runs `work` on the tables as they stand at one moment, whatever is committed meanwhile. */
export function snapshot<T>(
  { db, engine, olderSchema }: Session,
  work: (transaction: Session) => Promise<T>,
): Promise<T> {
  const config: Knex.TransactionConfig = engine.singleWriter ? {} : { isolationLevel: 'repeatable read' };
  return inTransaction(db, config, (transaction) => work({ db: transaction, engine, olderSchema }));
}

export async function outlastContention<T>(attempt: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  let deadlineMs: number | undefined;
  for (let pauseMs = 20; ; pauseMs = Math.min(pauseMs * 2, 1000)) {
    try {
      return await attempt();
    } catch (error) {
      deadlineMs ??= Date.now() + PATIENCE_MS;
      if (!isFault(error, 'contention') || Date.now() > deadlineMs) throw error;
      await sleep(pauseMs * (0.5 + Math.random()), undefined, { signal });
    }
  }
}

/** Where the rollback fails too, Knex throws that error in place of the cause. */
export async function inTransaction<T>(
  db: Knex,
  config: Knex.TransactionConfig,
  work: (transaction: Knex) => Promise<T>,
): Promise<T> {
  let cause: unknown;
  try {
    return await db.transaction(async (transaction) => {
      const begun = !transaction.isCompleted();
      return work(transaction).catch((error: unknown) => {
        if (begun) cause = error;
        throw error;
      });
    }, config);
  } catch (error) {
    throw cause ?? error;
  }
}
