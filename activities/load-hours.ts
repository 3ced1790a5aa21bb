import { metricMeter } from '@temporalio/activity';
import type { CutHoursInput } from './cut-hours';
import type { Partition, PathRange } from './lake';
import { loadPartitions, type LoadResult } from './loading';
import type { Attempt } from './runtime';

const FAILURES_PER_ACTIVITY = 10;

export interface LoadHoursInput extends CutHoursInput {
  /** Whether to hand back hours that are too large for one activity. */
  mayCut?: boolean;
  /** For a piece of one hour: its files. */
  paths?: PathRange;
}

export interface HoursLoaded extends LoadResult {
  /** The hours that were left for `cutHours`. */
  large?: Partition[];
}

/** Loads what is new or changed in some hours, or in a piece of one. */
export async function loadHours(attempt: Attempt, input: LoadHoursInput): Promise<HoursLoaded> {
  const { runId, force, paths } = input;
  const job = { ...attempt, runId, force, lake: attempt.lake.forRun(runId), shared: paths !== undefined };
  const large: Partition[] = [];
  const onLarge = input.mayCut ? (partition: Partition) => large.push(partition) : undefined;
  return { ...report(await loadPartitions(job, input.partitions, { paths, onLarge })), large };
}

/** Adds a load's counts to the metrics, and cuts its lists to a size that history can hold. */
export function report(result: LoadResult): LoadResult {
  const { files, events, failures, shortened } = result;
  const counter = (name: string, description: string): ReturnType<typeof metricMeter.createCounter> =>
    metricMeter.createCounter(`fleetmeter_${name}`, undefined, description);
  for (const [outcome, n] of Object.entries(files)) counter('files', 'Files met, by outcome').add(n, { outcome });
  counter('events', 'Records read').add(events.read);
  counter('rejects', 'Records rejected').add(events.rejected);
  return {
    ...result,
    failures: failures.slice(0, FAILURES_PER_ACTIVITY),
    shortened: shortened?.slice(0, FAILURES_PER_ACTIVITY),
  };
}
