import { ApplicationFailure, Context } from '@temporalio/activity';
import { FleetmeterError } from '../errors';
import { MINUTE_MS } from '../time';
import type { Attempt, Resources } from './resources';
import { checkRequirements, OtherSetupError, type Requirements } from './setup';
import { StallWatch } from './stall-watch';

const HEARTBEAT_EVERY_MS = 1000;
const STALL_MS = 3 * MINUTE_MS;

/**
 * Makes an activity of `work`: it heartbeats, ends as soon as it is cancelled or stalls, and fails with no retry where
 * none can help. Work that is stuck in a wait is left behind; its signal keeps it from committing.
 */
export function asActivity<Input, Output>(
  resources: Resources,
  work: (attempt: Attempt, input: Input) => Promise<Output>,
): (input: Input, requirements?: Requirements) => Promise<Output> {
  return async (input, requirements) => {
    const context = Context.current();
    const watch = new StallWatch(resources, resources.stallMs ?? STALL_MS);
    const signal = AbortSignal.any([context.cancellationSignal, watch.signal]);
    const timer = setInterval(() => (context.heartbeat(), watch.check()), HEARTBEAT_EVERY_MS);
    try {
      const working = watch.run(async (watched) => {
        if (requirements) await checkRequirements(resources, requirements);
        return work({ ...watched, signal }, input);
      });
      return await Promise.race([context.cancelled, working]);
    } catch (error) {
      context.cancellationSignal.throwIfAborted();
      if (!(error instanceof FleetmeterError)) throw error;
      const failure = ApplicationFailure.create({
        message: error.message,
        type: error.name,
        nonRetryable: !error.retryable,
        // This replaces the policy's backoff, so a server that always asks for a moment must not be asked every moment.
        ...(error.retryAfterMs && { nextRetryDelay: Math.max(error.retryAfterMs, 1000 * context.info.attempt) }),
        // The next worker to ask may be the right one.
        ...(error instanceof OtherSetupError && { nextRetryDelay: Math.min(50 * context.info.attempt, 3000) }),
      });
      // The message is the whole story, and a stack would push it off the Web UI's page.
      failure.stack = '';
      throw failure;
    } finally {
      clearInterval(timer);
    }
  };
}
