import { isCancellation, rootCause, setCurrentDetails } from '@temporalio/workflow';
import type { LoadResult } from '../activities/load/load-result';
import { activities } from './activities';
import { forEachBounded } from './for-each-bounded';
import type { IngestInput, Progress, RunState } from './types';
import { describeProgress, escapeMarkdown } from './ui-text';

const DEFAULT_CONCURRENCY = 4;
const MAX_CONCURRENCY = 256;
const MAX_FAILURES_NAMED = 20;
/** One bad hour must not hold back the others, but when this many fail, the fault is not theirs. */
const MAX_FAILED_STEPS = 3;
/** A summary holds 200 bytes, and a character can take four. */
const MAX_NAME_CHARS = 40;

export function hasGivenUp(progress: Progress): boolean {
  return progress.failedSteps.length >= MAX_FAILED_STEPS;
}

/** Lists the next page of hours and loads them. */
export async function loadPage(input: IngestInput, state: RunState): Promise<void> {
  const { progress, runId } = state;
  const first = progress.phase === 'listing';
  const range = state.rest!;
  const page = await activities(`List the hours from ${range.from}`).listHours({ range, first });
  if (first) {
    progress.phase = 'loading';
    progress.hours.total = page.total;
    progress.strays = page.strays;
  }
  for (const folder of page.unreadable) {
    if (!progress.failures.some(({ path }) => path === folder.path)) addFailures(progress, 1, [folder]);
  }
  await fanOut(
    input,
    progress,
    page.partitions,
    ({ hour }) => `hour ${hour}`,
    async (partition) => {
      const result = await activities(`Load ${partition.hour}`).loadHour({
        partition,
        runId,
        force: input.force === true,
      });
      addHour(progress, result);
    },
  );
  state.rest = page.rest;
  if (page.rest === null && !hasGivenUp(progress)) progress.phase = 'aggregating';
}

/** Lists the next page of stale periods and measures them. */
export async function aggregatePage(input: IngestInput, state: RunState): Promise<void> {
  const { progress } = state;
  const { periods, stale } = await activities('Find the periods to measure').listStalePeriods({ after: state.cursor });
  progress.periods.total = progress.periods.done + stale;
  await fanOut(
    input,
    progress,
    periods,
    ({ periodId }) => `period ${periodId}`,
    async ({ organizationId, periodId }) => {
      const name = escapeMarkdown([...`${periodId} of ${organizationId}`].slice(0, MAX_NAME_CHARS).join(''));
      await activities(`Measure ${name}`).materialisePeriod({ organizationId, periodId });
      progress.periods.done++;
    },
  );
  state.cursor = periods.at(-1)?.cursor ?? state.cursor;
  if (periods.length === 0 || stale <= periods.length) progress.phase = 'finished';
}

async function fanOut<T>(
  input: IngestInput,
  progress: Progress,
  items: T[],
  stepOf: (item: T) => string,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const limit = Math.min(Math.max(Math.floor(Number(input.concurrency)) || DEFAULT_CONCURRENCY, 1), MAX_CONCURRENCY);
  setCurrentDetails(describeProgress(progress));
  await forEachBounded(items, { limit, goOn: () => !hasGivenUp(progress) }, async (item) => {
    try {
      await work(item);
    } catch (error) {
      if (isCancellation(error)) throw error;
      if (!hasGivenUp(progress)) progress.failedSteps.push({ step: stepOf(item), reason: reasonOf(error) });
    }
    setCurrentDetails(describeProgress(progress));
  });
}

/** An activity's failure wraps its cause in "Activity task failed". */
export function reasonOf(error: unknown): string {
  return rootCause(error) ?? String(error);
}

function addHour(progress: Progress, { files, events, failures }: LoadResult): void {
  progress.hours.done++;
  progress.files.loaded += files.loaded;
  progress.files.unchanged += files.unchanged;
  progress.events.read += events.read;
  progress.events.rejected += events.rejected;
  addFailures(progress, files.failed, failures);
}

function addFailures(progress: Progress, count: number, examples: Progress['failures']): void {
  progress.files.failed += count;
  progress.failures = [...progress.failures, ...examples].slice(0, MAX_FAILURES_NAMED);
}
