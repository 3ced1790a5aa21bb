import { isCancellation } from '@temporalio/workflow';
import type { Partition } from '../activities/lake';
import { activities } from './activities';
import { concurrencyOf, fanOut, hasGivenUp, noteFailure } from './fan-out';
import type { IngestInput, Progress, RunState } from './types';

/** An activity costs six events of history, so a page stays well below the size at which a workflow should start afresh. */
const ACTIVITIES_PER_PAGE = 300;
/**
 * An activity costs more than a small hour does, so a long range puts several hours in each. It does so only as far as
 * every lane still gets this many activities, which keeps the lanes evenly loaded and gives short runs one for each hour.
 */
const ACTIVITIES_PER_LANE = 25;
const MAX_HOURS_PER_ACTIVITY = 24;
const MAX_FAILURES_NAMED = 20;

/** Lists the next page of hours and loads them. */
export async function loadPage(input: IngestInput, state: RunState): Promise<void> {
  const { progress } = state;
  const survey = progress.phase === 'listing';
  const range = state.rest!;
  const limit = ACTIVITIES_PER_PAGE * hoursPerActivity(input, progress);
  const page = await activities(`List the hours from ${range.from}`).listHours({ range, limit, survey });
  if (survey) {
    progress.phase = 'loading';
    progress.hours.total = page.total;
    progress.strays = page.strays;
  }
  for (const folder of page.unreadable) {
    if (!progress.failures.some(({ path }) => path === folder.path)) addFailures(progress, 1, [folder]);
  }

  const size = hoursPerActivity(input, progress);
  const batches = Array.from({ length: Math.ceil(page.partitions.length / size) }, (_, n) =>
    page.partitions.slice(n * size, (n + 1) * size),
  );
  await fanOut(input, progress, batches, (batch) => loadBatch(input, state, batch));
  state.rest = page.rest;
  if (page.rest === null && !hasGivenUp(progress)) progress.phase = 'aggregating';
}

function hoursPerActivity(input: IngestInput, { hours }: Progress): number {
  const even = Math.floor(hours.total / (concurrencyOf(input) * ACTIVITIES_PER_LANE));
  return Math.min(Math.max(even, 1), MAX_HOURS_PER_ACTIVITY);
}

/** Several hours get one attempt together. If that fails, each has its own retries, and a failure names its hour. */
async function loadBatch(input: IngestInput, state: RunState, partitions: Partition[]): Promise<void> {
  const { progress, runId } = state;
  const [first, last] = [partitions[0]!.hour, partitions.at(-1)!.hour];
  const proxy =
    first === last ? activities(`Load ${first}`) : activities(`Load ${first} to ${last}`, { maximumAttempts: 1 });
  try {
    const { files, events, failures } = await proxy.loadHours({ partitions, runId, force: input.force === true });
    progress.hours.done += partitions.length;
    progress.files.loaded += files.loaded;
    progress.files.unchanged += files.unchanged;
    progress.events.read += events.read;
    progress.events.rejected += events.rejected;
    addFailures(progress, files.failed, failures);
  } catch (error) {
    if (first === last || isCancellation(error)) return noteFailure(progress, `hour ${first}`, error);
    for (const partition of partitions) if (!hasGivenUp(progress)) await loadBatch(input, state, [partition]);
  }
}

function addFailures(progress: Progress, count: number, examples: Progress['failures']): void {
  progress.files.failed += count;
  progress.failures = [...progress.failures, ...examples].slice(0, MAX_FAILURES_NAMED);
}
