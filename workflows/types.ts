import type { RunBegun } from '../activities/begin-run';
import type { Answer } from '../activities/finish-run';
import type { Listing, Partition, PathProblem } from '../activities/lake';
import type { Shortened } from '../activities/loading';
import type { Night } from '../activities/nights';
import type { Pruned } from '../activities/prune-old-positions';
import type { Setup } from '../activities/runtime';
import type { HourRange } from '../activities/time';
import type { Counts } from '../activities/warehouse';

export interface RunOptions {
  /** A count, or a percentage such as `0.5%`. A run that rejects more fails, after loading what is good. */
  maxRejected?: string | number;
  /** How many hours or periods are worked on at once, over all workers. */
  concurrency?: number;
  /** Of the distances in the Web UI. */
  units?: 'km' | 'mi';
  /** What a worker must have to take the run. The commands fill it in. */
  setup?: Partial<Setup>;
}

export interface IngestInput extends RunOptions {
  /** A day or an hour: `2019-06-01` or `2019-06-01T15`. Null for the oldest partition. */
  from: string | null;
  /** Included. Without it, up to the newest partition. */
  to?: string | null;
  /** Read files again that have not changed. */
  force?: boolean;
}

export interface NightlyInput extends RunOptions, Omit<Night, 'scheduledMs'> {
  /** Each good night prunes the positions that are more days old. */
  keepDays?: number;
  /** The wait before a night that failed with a retryable error is tried again. An hour if not given. */
  retryAfterMs?: number;
}

/** Also for a night that is started by hand with no input, and a schedule of format 1. */
export const NIGHT_DEFAULTS = { lookbackDays: 3, sweepDays: 90 };

/** One try of one night. */
export interface NightRun {
  input: NightlyInput;
  scheduledMs: number;
  startedMs: number;
  /** The id that the schedule gave to the first try. */
  workflowId: string;
  /** The runs of the tries before this one. */
  failedRuns: string[];
  /** The start of the days that it lists once more, because they are to be closed. */
  listedFromMs?: number;
}

export interface FailedStep {
  step: string;
  reason: string;
  /** Whether its error is retryable. Results hold this key, so it keeps its name. */
  passing?: boolean;
}

/** The answer to the `progress` query. Every list in it is cut to a few examples. */
export interface Progress extends Counts {
  phase: 'listing' | 'loading' | 'aggregating' | 'finished';
  range: HourRange;
  hours: { done: number; total: number };
  periods: { done: number; total: number };
  /** Files and folders that could not be read. */
  failures: PathProblem[];
  /** Hours and periods whose activity gave up. */
  failedSteps: FailedStep[];
  strays: Listing['strays'];
  /** How many files the range itself holds, in whatever state. Absent in results of formats 1 and 2. */
  filesFound?: number;
  /** How many of the files name no day, if any. */
  undatedFiles?: number;
  /** Those of them whose new version lacks days that the earlier one had. */
  shortened?: Shortened[];
  /** How many files were taken out because the mapping now leaves them out. */
  removed?: number;
  /** What was found outside the range. Its loaded and failed files are counted in `files` too. */
  otherHours?: { hours: number; files: Counts['files'] };
  /** How many withdrawn files were passed over. */
  withdrawn?: number;
  /** Set if a period that this run measured has a doubtful vehicle. */
  hasDoubts?: true;
  /** What a night's pruning deleted. */
  pruned?: Pruned;
  /** The time spent so far in each half of the run. */
  seconds: { load: number; aggregate: number };
}

/** A run's result. A run that fails has it as the first detail of its failure. */
export interface IngestResult extends Omit<Progress, 'phase'> {
  /** The outcome and the answer in words. It comes first, for the Web UI. */
  summary: string;
  /** Null if the warehouse could not be reached to the end. */
  answer: Answer | null;
}

/** What a run carries from one history to the next. */
export interface RunState extends Omit<RunBegun, 'range' | 'removed'> {
  runId: string;
  progress: Progress;
  /** The hours not yet listed. */
  rest: HourRange | null;
  /** The last stale period listed. */
  cursor: number;
  // A run that began under format 1 has none of the rest.
  night?: NightRun;
  /** How many of `others`, the ranges to visit after the run's own, have been begun. */
  othersBegun?: number;
  /** Set where the lake has files, and none of them is in any hour or day. */
  hasNoDates?: true;
  /** Listed hours that are too large for one activity. */
  large?: Partition[];
  /** Why a night with no limit of its own fails for its rejects. */
  refusal?: string | null;
}
