import { FleetmeterError } from './errors';
import type { Lake } from './lake';
import { prepareLoad } from './library';
import { parseRejectLimit, type RejectLimit } from './loading';
import { checkSetup, whySuperseded, type Attempt, type WorkerGroup, type Setup } from './runtime';
import { HOUR_MS, hourOf, hourStartMs, parseHourRange, UNDATED, type HourRange } from './time';
import { oldestLoadedHourMs, recordRunStart, transact, undatedOf, type RunStart } from './warehouse';
import { adoptRoads, checkRoads } from './warehouse/roads';

export interface BeginRunInput {
  runId: string;
  workflowId: string;
  from: string | null;
  to?: string | null;
  maxRejected?: string | number;
  nightMs: number | null;
  /** Hours outside the range that a night visits too. */
  others?: HourRange[];
  /** What the run asked of its worker. */
  setup?: Partial<Setup>;
}

export interface RunBegun {
  range: HourRange;
  rejectLimit: RejectLimit | null;
  /** With those whose files another mapping has read. This and `crew` are absent in histories of format 1. */
  others?: HourRange[];
  /** The run's workers. Stored histories hold this key, so it keeps its name. */
  crew?: WorkerGroup;
  /** How many files were taken out because the mapping now leaves them out, if any. */
  removed?: number;
}

/** Checks a run's input, makes the worker's mapping and map the warehouse's, and records the run's start. */
export async function beginRun(attempt: Attempt, input: BeginRunInput): Promise<RunBegun> {
  const { warehouse, roads, signal } = attempt;
  const range = parseHourRange(input, '');
  const rejectLimit = input.maxRejected === undefined ? null : parseRejectLimit(input.maxRejected, 'maxRejected');
  const check = async (): Promise<void> => {
    await checkRoads(warehouse, roads);
    const superseded = await whySuperseded(attempt, input.setup);
    if (superseded) throw new FleetmeterError(superseded);
  };
  // A first night has no figures to protect from a wrong mapping, and nobody watches it: it loads what it can.
  const skipTrial = input.nightMs !== null && (await oldestLoadedHourMs(warehouse)) === null;
  const job = { ...attempt, lake: attempt.lake.forRun(input.runId) };
  const { others, removed } = await prepareLoad(job, { range, others: input.others, skipTrial, check });
  await adoptRoads(warehouse, roads, signal);
  const start = { ...input, undated: undatedOf(job.lake), ...(await hoursToRecord(job.lake, range, others)) };
  await transact(warehouse, { signal }, (transaction) => recordRunStart(transaction, start));
  return { range, rejectLimit, others, crew: await checkSetup(attempt, {}), ...(removed > 0 && { removed }) };
}

/** A run from the oldest partition that breaks off owes the hours from that one on, and not all since time began. */
async function hoursToRecord(
  lake: Lake,
  range: HourRange,
  others: HourRange[],
): Promise<Pick<RunStart, 'range' | 'others'>> {
  const first = range.from === UNDATED ? (await lake.listPartitions(range, 2)).partitions : [];
  const oldest = first.find((partition) => !partition.undated)?.hour;
  if (oldest === undefined) return { range, others };
  const earlier = { from: UNDATED, to: hourOf(hourStartMs(oldest) - HOUR_MS) };
  return { range: { from: oldest, to: range.to }, others: [earlier, ...others] };
}
