// Makes a Temporal activity of a plain function: heartbeats, cancellation, and which errors are retried.
// No other folder beneath activities/ knows Temporal.
import { ApplicationFailure, Context } from '@temporalio/activity';
import { FleetmeterError } from '../errors';
import type { Lake } from '../lake';
import type { Warehouse } from '../warehouse';

const HEARTBEAT_EVERY_MS = 1000;

/** What a worker gives its activities. */
export interface Resources {
  lake: Lake;
  warehouse: Warehouse;
}

/** What one attempt of an activity works with. */
export interface Attempt extends Resources {
  signal: AbortSignal;
}

/**
 * Makes an activity of `work`: it heartbeats, ends as soon as it is cancelled, and fails with no retry where none can
 * help. Work that is stuck in a lock wait is left behind; its signal keeps it from committing.
 */
export function asActivity<Input, Output>(
  resources: Resources,
  work: (attempt: Attempt, input: Input) => Promise<Output>,
): (input: Input) => Promise<Output> {
  return async (input) => {
    const context = Context.current();
    const heartbeats = setInterval(() => context.heartbeat(), HEARTBEAT_EVERY_MS);
    try {
      return await Promise.race([context.cancelled, work({ ...resources, signal: context.cancellationSignal }, input)]);
    } catch (error) {
      context.cancellationSignal.throwIfAborted();
      if (!(error instanceof FleetmeterError)) throw error;
      const failure = ApplicationFailure.create({
        message: error.message,
        type: error.name,
        nonRetryable: !error.retryable,
      });
      // The message is the whole story, and a stack would push it off the Web UI's page.
      failure.stack = '';
      throw failure;
    } finally {
      clearInterval(heartbeats);
    }
  };
}
