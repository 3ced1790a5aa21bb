// Work that other threads may do: a task takes and gives plain data, and gives the same wherever it runs.
// The pool of threads is the worker's, and is reached through `Threads`.
import { setImmediate as yieldToTimers } from 'node:timers/promises';

export interface Task<Input, Output> {
  /** By which a thread knows it. */
  name: string;
  run(input: Input): Output | Promise<Output>;
}

export interface Threads {
  /** How many tasks a caller should have under way, so that no thread waits for work. */
  readonly tasksAtOnce: number;
  /** Tells of so many records that are about to be read or measured. Enough of them start the threads. */
  expect(records: number): void;
  /** Until they have started, a caller does its work itself. */
  areReady(): boolean;
  run<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output>;
}

/** Runs each task on the caller's thread, once heartbeats and queries have had their turn. */
export const NO_THREADS: Threads = {
  tasksAtOnce: 2,
  expect() {},
  areReady: () => false,
  run: (task, input) => yieldToTimers().then(() => task.run(input)),
};
