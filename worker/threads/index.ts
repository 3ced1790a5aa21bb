// The pool of threads that parse files and clean tracks.
import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import type { Piscina } from 'piscina';
import { FleetmeterError, messageOf } from '../../activities/errors';
import { NO_THREADS, type Task, type Threads } from '../../activities/threads';

/** The one thread that talks to the database cannot keep more busy, and each takes memory. */
const MOST_BY_DEFAULT = 3;
/** With fewer records, a run is over before a thread has repaid its start. */
const WORTH_THREADS = 250_000;
/** A worker that waits for the next night gives their memory back. */
const IDLE_MS = 60_000;

export interface ThreadPool extends Threads {
  close(): Promise<void>;
}

/** One core is the main thread's, and one more that of a database server on this machine. */
export function threadsBeside({ label }: { label: string }, cores = availableParallelism()): number {
  const servers = Number(/^\w+:\/\/(localhost|127\.[\d.]+|\[?::1\]?):/.test(label));
  return Math.max(0, Math.min(cores - 1 - servers, MOST_BY_DEFAULT));
}

/** Starts no thread until there is enough work. */
export function openThreads(count = threadsBeside({ label: '' })): ThreadPool {
  return threadsOf(
    join(dirname(require.resolve('fleetmeter/package.json')), 'dist', 'worker', 'threads', 'thread.js'),
    count,
  );
}

export function threadsOf(filename: string, count: number): ThreadPool {
  const stamp = (): number | undefined => statSync(filename, { throwIfNoEntry: false })?.mtimeMs;
  const atFirst = stamp();
  let pool: Promise<Piscina> | undefined;
  let [seen, isReady, isClosed] = [0, false, false];
  const run = async <Input, Output>({ name }: Task<Input, Output>, input: Input): Promise<Output> => {
    try {
      return (await (await (pool ??= startPool(filename, count))).run({ name, input })) as Output;
    } catch (error) {
      const message = `A thread failed: ${messageOf(error)}. To work without threads, give --threads 0.`;
      throw new FleetmeterError(message, { retryable: true });
    }
  };
  return {
    tasksAtOnce: Math.max(NO_THREADS.tasksAtOnce, count + 1),
    expect(records) {
      if (count === 0 || isClosed || pool || (seen += records) < WORTH_THREADS) return;
      // A thread that cannot start fails the first real task too, which says why.
      void run({ name: 'start', run() {} }, null)
        .catch(() => undefined)
        .then(() => (isReady = true));
    },
    // After an upgrade under a running worker, a new thread would read and measure by another release's rules.
    areReady: () => isReady && !isClosed && stamp() === atFirst,
    run,
    async close() {
      isClosed = true;
      await pool?.then((started) => started.destroy()).catch(() => undefined);
    },
  };
}

async function startPool(filename: string, count: number): Promise<Piscina> {
  const { Piscina } = await import('piscina');
  const pool = new Piscina({
    filename,
    name: 'runTask',
    minThreads: 0,
    maxThreads: count,
    idleTimeout: IDLE_MS,
    // A thread has its next task at hand while the main thread is busy.
    concurrentTasksPerWorker: 4,
    // A task that waits for zlib needs its thread's event loop.
    atomics: 'disabled',
    recordTiming: false,
    execArgv: [],
  });
  // A thread that fails between tasks is replaced, and must not end the process.
  return pool.on('error', () => undefined);
}
