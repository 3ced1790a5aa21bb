import { FleetmeterError } from './errors';
import { prepareLoad } from './library';
import { parseRejectLimit, type RejectLimit } from './loading';
import { checkSetup, whySuperseded, type Attempt, type WorkerGroup, type Setup } from './runtime';
import { parseHourRange, type HourRange } from './time';
import { oldestLoadedHourMs, recordRunStart, transact } from './warehouse';
import { adoptRoads, checkRoads } from './warehouse/roads';

export interface BeginRunInput {
  runId: string;
  workflowId: string;
  from: string;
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
  const others = await prepareLoad(job, { range, others: input.others, skipTrial, check });
  await adoptRoads(warehouse, roads, signal);
  await transact(warehouse, { signal }, (transaction) => recordRunStart(transaction, { ...input, range, others }));
  return { range, rejectLimit, others, crew: await checkSetup(attempt, {}) };
}
