import { ApplicationFailure, isCancellation, rootCause, setCurrentDetails } from '@temporalio/workflow';
import type { FailedStep, IngestInput, IngestResult, Progress } from './types';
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

/**
 * Works through `items` in order, a bounded number at once, until the run gives up or has `enough`. Waits for all that it
 * began, and returns how many that was.
 */
export async function fanOut<T>(
  input: IngestInput,
  progress: Progress,
  items: T[],
  work: (item: T) => Promise<void>,
  enough = (): boolean => false,
): Promise<number> {
  setCurrentDetails(describeProgress(progress));
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < items.length && !hasGivenUp(progress) && !enough()) {
      await work(items[next++]!);
      setCurrentDetails(describeProgress(progress));
    }
  };
  const lanes = await Promise.allSettled(Array.from({ length: Math.min(concurrencyOf(input), items.length) }, lane));
  for (const outcome of lanes) if (outcome.status === 'rejected') throw outcome.reason;
  return next;
}

/** Notes that a step's activity gave up, so that the run goes on and fails at its end. A cancellation is passed on. */
export function noteFailure(progress: Progress, step: string, error: unknown): void {
  if (isCancellation(error)) throw error;
  if (!hasGivenUp(progress)) progress.failedSteps.push(failedStep(step, error));
}

export function failedStep(step: string, error: unknown): FailedStep {
  const { cause } = error as Error;
  return { step, reason: reasonOf(error), passing: !(cause instanceof ApplicationFailure && cause.nonRetryable) };
}

export function failWithReason(error: unknown): never {
  if (isCancellation(error)) throw error;
  const { reason, passing } = failedStep('', error);
  throw plainFailure({ type: 'StepFailed', message: reason, retryable: passing });
}

export interface RunFailure {
  type: 'StepFailed' | 'FilesUnreadable' | 'TooManyRejects' | 'OnlyStrays';
  /** The reason first: lists in the Web UI show only the start of it. */
  message: string;
  /** Whether the same run may succeed later, with nothing mended by hand. */
  retryable?: boolean;
}

export function plainFailure({ type, message, retryable }: RunFailure, ...details: IngestResult[]): ApplicationFailure {
  return Object.assign(ApplicationFailure.create({ message, type, details, nonRetryable: !retryable }), { stack: '' });
}

/** An activity's failure wraps its cause in "Activity task failed". */
export function reasonOf(error: unknown): string {
  return rootCause(error) ?? String(error);
}
