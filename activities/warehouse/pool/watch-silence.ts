import { DatabaseError } from '../database-error';
import type { ServerTarget } from '../database-url';

/** A statement may wait this many times as long as a login may, before the server is asked whether it is there. */
const TIMEOUTS_BEFORE_PROBE = 6;
/** For a session that is frozen alone, or whose server has been replaced. Only a change of schema takes so long. */
const LONGEST_STATEMENT_MS = 3_600_000;

type Watched = <T>(answer: Promise<T>, sql: string, sever: () => void) => Promise<T>;

/**
 * A frozen server keeps its connections open, so that its statements would fill the pool for ever. A time-out cannot
 * tell it from a slow one, but a new connection can: a statement is given up once that gets no answer either.
 */
export function watchSilence(isAnswering: () => Promise<boolean>, { connectTimeoutMs, label }: ServerTarget): Watched {
  let probing: Promise<boolean> | undefined;
  const probe = (): Promise<boolean> => (probing ??= isAnswering().finally(() => (probing = undefined)));

  return (answer, sql, sever) =>
    new Promise((resolve, reject) => {
      const startedMs = performance.now();
      let isAnswered = false;
      const check = async (): Promise<void> => {
        const isOverdue = performance.now() - startedMs > LONGEST_STATEMENT_MS && !/^\s*(alter|create)\b/i.test(sql);
        const isWorthWaiting = !isOverdue && (await probe());
        if (isAnswered) return;
        if (isWorthWaiting) return void timer.refresh();
        const seconds = Math.round((performance.now() - startedMs) / 1000);
        reject(new DatabaseError('unreachable', `it has not answered for ${seconds} s`, label));
        sever();
      };
      const timer = setTimeout(() => void check(), TIMEOUTS_BEFORE_PROBE * connectTimeoutMs).unref();
      answer.then(resolve, reject).finally(() => {
        isAnswered = true;
        clearTimeout(timer);
      });
    });
}
