import { isCancellation, rootCause, setCurrentDetails } from '@temporalio/workflow';
import type { IngestInput, Progress } from './types';
import { describeProgress } from './ui-text';

const DEFAULT_CONCURRENCY = 4;
const MAX_CONCURRENCY = 256;
/** One bad hour must not hold back the others, but when this many fail, the fault is not theirs. */
const MAX_FAILED_STEPS = 3;

export function concurrencyOf(input: IngestInput): number {
  return Math.min(Math.max(Math.floor(Number(input.concurrency)) || DEFAULT_CONCURRENCY, 1), MAX_CONCURRENCY);
}

export function hasGivenUp(progress: Progress): boolean {
  return progress.failedSteps.length >= MAX_FAILED_STEPS;
}

/** Works through `items` in order, a bounded number at once, until the run gives up. Waits for all that it began. */
export async function fanOut<T>(
  input: IngestInput,
  progress: Progress,
  items: T[],
  work: (item: T) => Promise<void>,
): Promise<void> {
  setCurrentDetails(describeProgress(progress));
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < items.length && !hasGivenUp(progress)) {
      await work(items[next++]!);
      setCurrentDetails(describeProgress(progress));
    }
  };
  const lanes = await Promise.allSettled(Array.from({ length: Math.min(concurrencyOf(input), items.length) }, lane));
  for (const outcome of lanes) if (outcome.status === 'rejected') throw outcome.reason;
}

/** Notes that a step's activity gave up, so that the run goes on and fails at its end. A cancellation is passed on. */
export function noteFailure(progress: Progress, step: string, error: unknown): void {
  if (isCancellation(error)) throw error;
  if (!hasGivenUp(progress)) progress.failedSteps.push({ step, reason: reasonOf(error) });
}

/** An activity's failure wraps its cause in "Activity task failed". */
export function reasonOf(error: unknown): string {
  return rootCause(error) ?? String(error);
}
