import { metricMeter } from '@temporalio/activity';
import type { Partition } from './lake';
import { loadPartitions, type LoadResult } from './loading';
import type { Attempt } from './runtime';

const FAILURES_PER_ACTIVITY = 10;

export interface LoadHoursInput {
  partitions: Partition[];
  runId: string;
  force: boolean;
}

/** Loads what is new or changed in some hours. */
export async function loadHours(attempt: Attempt, { partitions, runId, force }: LoadHoursInput): Promise<LoadResult> {
  const result = await loadPartitions({ ...attempt, runId, force }, partitions);
  count(result);
  return { ...result, failures: result.failures.slice(0, FAILURES_PER_ACTIVITY) };
}

function count({ files, events }: LoadResult): void {
  const counter = (name: string, description: string): ReturnType<typeof metricMeter.createCounter> =>
    metricMeter.createCounter(`fleetmeter_${name}`, undefined, description);
  for (const [outcome, n] of Object.entries(files)) counter('files', 'Files met, by outcome').add(n, { outcome });
  counter('events', 'Records read').add(events.read);
  counter('rejects', 'Records rejected').add(events.rejected);
}
