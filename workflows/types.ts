import type { Answer } from '../activities/finish-run';
import type { Listing, PathProblem } from '../activities/lake';
import type { RejectLimit } from '../activities/loading';
import type { HourRange } from '../activities/time';
import type { Counts } from '../activities/warehouse';

export interface RunOptions {
  /** A count, or a percentage such as `0.5%`. A run that rejects more fails, after loading what is good. */
  maxRejected?: string | number;
  /** How many hours or periods are worked on at once, over all workers. */
  concurrency?: number;
}

export interface IngestInput extends RunOptions {
  /** A day or an hour: `2019-06-01` or `2019-06-01T15`. */
  from: string;
  /** Included. Without it, up to the newest partition. */
  to?: string | null;
  /** Read files again that have not changed. */
  force?: boolean;
}

export interface NightlyInput extends RunOptions {
  lookbackDays: number;
  /** When the schedule was first created. */
  sinceMs: number;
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
  failedSteps: Array<{ step: string; reason: string }>;
  strays: Listing['strays'];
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
export interface RunState {
  runId: string;
  rejectLimit: RejectLimit | null;
  progress: Progress;
  /** The hours not yet listed. */
  rest: HourRange | null;
  /** The last stale period listed. */
  cursor: number;
}
