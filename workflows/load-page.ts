import { isCancellation, patched } from '@temporalio/workflow';
import type { Partition } from '../activities/lake';
import type { LoadResult } from '../activities/loading';
import type { HourRange } from '../activities/time';
import { activities } from './activities';
import { concurrencyOf, fanOut, hasGivenUp, noteFailure } from './fan-out';
import type { IngestInput, Progress, RunState } from './types';
import { describeFrom } from './ui-text';

/** An activity costs six events of history, so a page stays well below the size at which a workflow should start afresh. */
const ACTIVITIES_PER_PAGE = 300;
/**
 * An activity costs more than a small hour does, so a long range puts several hours in each. It does so only as far as
 * every lane still gets this many activities, which keeps the lanes evenly loaded and gives short runs one for each hour.
 */
const ACTIVITIES_PER_LANE = 25;
const MAX_HOURS_PER_ACTIVITY = 24;
const LARGE_HOURS_PER_PAGE = 50;
const MAX_FAILURES_NAMED = 20;

/** Lists the next page of hours and loads them, or else loads the next of the large hours that a page has left. */
export async function loadPage(input: IngestInput, state: RunState): Promise<void> {
  const { progress } = state;
  await (state.large?.length ? loadLargeHours(input, state, state.large) : loadListedHours(input, state));
  if (state.rest !== null || state.large?.length || hasGivenUp(progress)) return;

  if (!state.othersBegun && state.others?.length && patched('one-sweep')) await sweep(input, state, state.others);
  state.rest = state.others?.[state.othersBegun ?? 0] ?? null;
  if (state.rest === null) progress.phase = 'aggregating';
  else state.othersBegun = (state.othersBegun ?? 0) + 1;
}

/** One activity, with one attempt, for all the ranges besides the run's own. Those that it leaves are moved to the end. */
async function sweep(input: IngestInput, state: RunState, ranges: HourRange[]): Promise<void> {
  try {
    const summary = `Sweep the other hours from ${describeFrom(ranges[0]!.from)}`;
    const { left, hours, ...counts } = await activities(summary, { maximumAttempts: 1 }).sweepHours({
      ranges,
      runId: state.runId,
      force: input.force === true,
    });
    state.others = [...ranges.filter((_, n) => !left.includes(n)), ...left.map((n) => ranges[n]!)];
    state.othersBegun = ranges.length - left.length;
    if (hours > 0) addCounts(state, {}, counts, hours);
  } catch (error) {
    if (isCancellation(error)) throw error;
  }
}

async function loadListedHours(input: IngestInput, state: RunState): Promise<void> {
  const { progress, runId } = state;
  const range = state.rest!;
  const isFirstPage = progress.phase === 'listing';
  const survey = isFirstPage || range.from === state.others?.[(state.othersBegun ?? 0) - 1]?.from;
  const limit = ACTIVITIES_PER_PAGE * (state.othersBegun ? 1 : hoursPerActivity(input, progress));
  const page = await activities(`List the hours from ${describeFrom(range.from)}`).listHours({
    range,
    limit,
    survey,
    runId,
    besides: Boolean(state.othersBegun),
  });
  if (isFirstPage) {
    progress.phase = 'loading';
    progress.hours.total = page.total;
    progress.strays = page.strays;
    state.hasNoDates = page.hasNoDates;
  }
  for (const folder of page.unreadable) {
    if (progress.failures.some(({ path }) => path === folder.path)) continue;
    addFailures(progress, 1, [folder]);
    if (!state.othersBegun) addFound(progress, 1);
  }
  // Hours outside the range have mostly been loaded before, and cost only their listing.
  const size = state.othersBegun
    ? Math.min(Math.ceil(page.partitions.length / concurrencyOf(input)), MAX_HOURS_PER_ACTIVITY) || 1
    : hoursPerActivity(input, progress);
  const dated = page.partitions.filter(({ undated }) => !undated);
  const batches = [
    ...page.partitions.filter(({ undated }) => undated).map((partition) => [partition]),
    ...Array.from({ length: Math.ceil(dated.length / size) }, (_, n) => dated.slice(n * size, (n + 1) * size)),
  ];
  await fanOut(input, progress, batches, (batch) => loadBatch(input, state, batch));
  state.rest = page.rest;
}

async function loadLargeHours(input: IngestInput, state: RunState, large: Partition[]): Promise<void> {
  const { progress, runId } = state;
  const force = input.force === true;
  const partitions = large.slice(0, LARGE_HOURS_PER_PAGE);
  const summary = large[0]!.undated
    ? 'Cut the undated files into pieces'
    : `Cut the large hours from ${large[0]!.hour}`;
  const cuts = await activities(summary).cutHours({ partitions, runId, force });
  const pieces = cuts.flatMap((ranges, n) => {
    const hour = { partition: large[n]!, left: ranges.length };
    return ranges.map((paths, piece) => ({
      hour,
      paths,
      piece: `piece ${piece + 1} of ${ranges.length}`,
    }));
  });
  await fanOut(input, progress, pieces, async ({ hour, paths, piece }) => {
    try {
      const result = await activities(`Load ${nameOf(hour.partition)}, ${piece}`).loadHours({
        partitions: [hour.partition],
        runId,
        force,
        paths,
      });
      addCounts(state, hour.partition, result, --hour.left === 0 ? 1 : 0);
    } catch (error) {
      noteFailure(progress, `${stepOf(hour.partition)}, ${piece}`, error);
    }
  });
  large.splice(0, cuts.length);
}

const nameOf = ({ hour, undated }: Partition): string => (undated ? 'the undated files' : hour);
const stepOf = (partition: Partition): string => `${partition.undated ? '' : 'hour '}${nameOf(partition)}`;

function hoursPerActivity(input: IngestInput, { hours }: Progress): number {
  const even = Math.floor(hours.total / (concurrencyOf(input) * ACTIVITIES_PER_LANE));
  return Math.min(Math.max(even, 1), MAX_HOURS_PER_ACTIVITY);
}

/** Several hours get one attempt together. If that fails, each has its own retries, and a failure names its hour. */
async function loadBatch(input: IngestInput, state: RunState, partitions: Partition[]): Promise<void> {
  const { progress, runId } = state;
  const [first, last] = [partitions[0]!, partitions.at(-1)!];
  const proxy =
    first === last
      ? activities(`Load ${nameOf(first)}`)
      : activities(`Load ${first.hour} to ${last.hour}`, { maximumAttempts: 1 });
  try {
    const result = await proxy.loadHours({ partitions, runId, force: input.force === true, mayCut: true });
    const { large = [] } = result;
    if (large.length > 0) state.large = [...(state.large ?? []), ...large];
    addCounts(state, first, result, partitions.length - large.length);
  } catch (error) {
    if (first === last || isCancellation(error)) return noteFailure(progress, stepOf(first), error);
    for (const partition of partitions) if (!hasGivenUp(progress)) await loadBatch(input, state, [partition]);
  }
}

function addCounts(
  { progress, othersBegun, hasNoDates }: RunState,
  { undated }: Pick<Partition, 'undated'>,
  { files, events, failures, withdrawn, shortened }: LoadResult,
  hours: number,
): void {
  if (othersBegun) {
    const others = (progress.otherHours ??= { hours: 0, files: { loaded: 0, unchanged: 0, failed: 0 } });
    others.hours += hours;
    for (const outcome of ['loaded', 'unchanged', 'failed'] as const) others.files[outcome] += files[outcome];
  } else {
    const [fresh, old] = [files.loaded + files.failed, files.unchanged + (withdrawn ?? 0)];
    if (undated) progress.undatedFiles = (progress.undatedFiles ?? 0) + fresh + old;
    else progress.hours.done += hours;
    progress.files.unchanged += files.unchanged;
    // An old list of breaks beside a dated feed must not hide that the feed has stopped.
    addFound(progress, undated && !hasNoDates ? fresh : fresh + old);
    if (shortened) progress.shortened = [...(progress.shortened ?? []), ...shortened].slice(0, MAX_FAILURES_NAMED);
    if (withdrawn) progress.withdrawn = (progress.withdrawn ?? 0) + withdrawn;
  }
  progress.files.loaded += files.loaded;
  progress.events.read += events.read;
  progress.events.rejected += events.rejected;
  addFailures(progress, files.failed, failures);
}

function addFound(progress: Progress, count: number): void {
  progress.filesFound = (progress.filesFound ?? 0) + count;
}

function addFailures(progress: Progress, count: number, examples: Progress['failures']): void {
  progress.files.failed += count;
  progress.failures = [...progress.failures, ...examples].slice(0, MAX_FAILURES_NAMED);
}
