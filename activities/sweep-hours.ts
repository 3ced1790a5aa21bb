import { report } from './load-hours';
import { emptyLoadResult, EVENTS_PER_PIECE, likelyEvents, loadFiles, sortByLedger, type LoadResult } from './loading';
import type { Attempt } from './runtime';
import type { HourRange } from './time';

/** With more in a range, looking through them is worth several activities. */
const MOST_HOURS = 1000;

export interface SweepInput {
  ranges: HourRange[];
  runId: string;
  force: boolean;
}

/** The counts are those of the ranges that it has finished. */
export interface Swept extends LoadResult {
  hours: number;
  /** The places of the other ranges, which have much to load or a folder that cannot be listed. */
  left: number[];
}

/** Looks through ranges that have mostly been loaded before, and loads the few files that are new or changed. */
export async function sweepHours(attempt: Attempt, { ranges, runId, force }: SweepInput): Promise<Swept> {
  const job = { ...attempt, runId, force, lake: attempt.lake.forRun(runId) };
  let eventsLeft = EVENTS_PER_PIECE;
  let total = emptyLoadResult();
  let hours = 0;

  const sweep = async (range: HourRange): Promise<boolean> => {
    const listing = await job.lake.listPartitions(range);
    const partitions = listing.partitions.filter(({ undated }) => !undated);
    if (listing.unreadable.length > 0 || partitions.length > MOST_HOURS) return false;
    // A range that is left is counted by the activities that finish it, with the files that were loaded here.
    const counts = structuredClone(total);
    for (const partition of partitions) {
      job.signal.throwIfAborted();
      const { files, unreadable } = await job.lake.listFiles(partition);
      const sorted = await sortByLedger(job, files);
      const events = sorted.pending.reduce((sum, file) => sum + likelyEvents(file), 0);
      if (events > eventsLeft) return false;
      eventsLeft -= events;
      await loadFiles({ ...job, hour: partition.hour }, { ...sorted, unreadable }, counts);
    }
    [total, hours] = [counts, hours + partitions.length];
    return true;
  };

  const left: number[] = [];
  for (const [n, range] of ranges.entries()) if (!(await sweep(range))) left.push(n);
  return { ...report(total), hours, left };
}
