import { ApplicationFailure, Context } from '@temporalio/activity';
import { FleetmeterError } from '../errors';

const HEARTBEAT_EVERY_MS = 1000;

/**
 * Makes an activity of `work`: it heartbeats, ends as soon as it is cancelled, and fails with no retry where none can
 * help. Work that is stuck in a lock wait is left behind; its signal keeps it from committing.
 */
export function asActivity<Input, Output>(
  work: (input: Input, signal: AbortSignal) => Promise<Output>,
): (input: Input) => Promise<Output> {
  return async (input) => {
    const context = Context.current();
    const heartbeats = setInterval(() => context.heartbeat(), HEARTBEAT_EVERY_MS);
    try {
      return await Promise.race([context.cancelled, work(input, context.cancellationSignal)]);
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
