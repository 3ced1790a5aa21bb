import { setTimeout as sleep } from 'node:timers/promises';
import {
  ApplicationFailure,
  CancelledFailure,
  TerminatedFailure,
  WorkflowFailedError,
  type WorkflowHandle,
} from '@temporalio/client';
import { FleetmeterError, messageOf } from '../../activities/errors';
import type { ingest } from '../../workflows/ingest';
import type { IngestResult, Progress } from '../../workflows/types';
import { progressDisplay, type ProgressDisplay } from './progress-display';

/** With no worker to act on it, a cancellation would be waited for without end. It stays requested all the same. */
const CANCEL_WITHIN_MS = 15_000;

export interface RunOutcome {
  /** Null for a run that broke off without one. */
  result: IngestResult | null;
  /** Why the run failed, or null. */
  error: string | null;
}

/** Shows progress until the run ends, and cancels it when `interrupted` resolves. */
export async function followRun(
  handle: WorkflowHandle<typeof ingest>,
  interrupted: Promise<void>,
): Promise<RunOutcome> {
  const display = progressDisplay();
  const ended = new AbortController();
  void poll(handle, display, ended.signal).catch(() => undefined);
  const cancelling = interrupted.then(async (): Promise<never> => {
    ended.signal.throwIfAborted();
    display.note('Cancelling the workflow...');
    await Promise.race([handle.cancel().then(() => sleep(CANCEL_WITHIN_MS)), sleep(CANCEL_WITHIN_MS)]);
    throw cancelled();
  });
  try {
    return { result: await Promise.race([handle.result(), cancelling]), error: null };
  } catch (error) {
    if (error instanceof FleetmeterError) throw error;
    if (!(error instanceof WorkflowFailedError)) {
      throw new FleetmeterError(
        `Lost touch with Temporal (${messageOf(error)}). The run may still go on there; running the command again is safe.`,
      );
    }
    const { cause } = error;
    if (cause instanceof CancelledFailure) throw cancelled();
    if (cause instanceof TerminatedFailure) {
      throw new FleetmeterError(
        `The run was terminated in Temporal: ${messageOf(cause).replace(/\.$/, '')}. What it loaded is kept: run the same command again to go on.`,
      );
    }
    const result = cause instanceof ApplicationFailure ? (cause.details?.[0] as IngestResult | undefined) : undefined;
    if (!result) throw new FleetmeterError(messageOf(cause ?? error));
    return { result, error: messageOf(cause) };
  } finally {
    ended.abort();
    display.clear();
  }
}

function cancelled(): FleetmeterError {
  return new FleetmeterError('The run was cancelled. What it loaded is kept: run the same command again to go on.');
}

async function poll(handle: WorkflowHandle, display: ProgressDisplay, signal: AbortSignal): Promise<void> {
  const told = new Set<string>();
  for (;;) {
    await sleep(display.everyMs, undefined, { signal });
    // A poll that fails costs one update; the run's result has its own connection to the truth.
    const [progress, description] = await Promise.all([
      handle.query<Progress | null>('progress').catch(() => null),
      handle.describe().catch(() => null),
    ]);
    signal.throwIfAborted();
    for (const { lastFailure } of description?.raw.pendingActivities ?? []) {
      const reason = lastFailure?.message;
      if (!reason || told.has(reason)) continue;
      told.add(reason);
      display.note(`Trying again after: ${reason}`);
    }
    if (progress) display.show(progress);
  }
}
