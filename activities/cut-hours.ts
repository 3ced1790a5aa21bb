import type { Partition, PathRange } from './lake';
import { cutIntoPieces, sortByLedger } from './loading';
import type { Attempt } from './runtime';

/** With the pieces of one more hour on top, a page stays within the limits of a payload and a history. */
const PIECES_PER_PAGE = 100;

export interface CutHoursInput {
  partitions: Partition[];
  runId: string;
  force: boolean;
}

/** Cuts the first of some large hours into pieces that workers can share. Returns the pieces of each, in order. */
export async function cutHours(attempt: Attempt, { partitions, runId, force }: CutHoursInput): Promise<PathRange[][]> {
  const job = { ...attempt, runId, force, lake: attempt.lake.forRun(runId) };
  const hours: PathRange[][] = [];
  for (const partition of partitions) {
    const { files } = await job.lake.listFiles(partition);
    hours.push(cutIntoPieces((await sortByLedger(job, files)).pending, partition));
    if (hours.flat().length >= PIECES_PER_PAGE) break;
  }
  return hours;
}
