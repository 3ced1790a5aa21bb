import { FleetmeterError } from './errors';
import { parseRejectLimit, tryMapping, type RejectLimit } from './loading';
import { rangesOfHours } from './nights';
import { checkSetup, whySuperseded, type Attempt, type Crew, type Setup } from './runtime';
import { parseHourRange, type HourRange } from './time';
import { adoptMapping, checkMappingGiven, oldestLoadedHourMs, recordRunStart, transact } from './warehouse';
import { adoptRoads, checkRoads } from './warehouse/roads';
import { checkLake } from './warehouse/writing';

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
  crew?: Crew;
}

/** Checks a run's input, makes the worker's mapping and map the warehouse's, and enters the run in the ledger of runs. */
export async function beginRun(attempt: Attempt, input: BeginRunInput): Promise<RunBegun> {
  const { lake, warehouse, mapping, roads, signal } = attempt;
  const range = parseHourRange(input, '');
  const rejectLimit = input.maxRejected === undefined ? null : parseRejectLimit(input.maxRejected, 'maxRejected');
  await checkLake(warehouse, lake.location);
  await checkMappingGiven(warehouse, mapping);
  await checkRoads(warehouse, roads);
  const superseded = await whySuperseded(attempt, input.setup);
  if (superseded) throw new FleetmeterError(superseded);
  // A first night has no figures to protect from a wrong mapping, and nobody watches it: it loads what it can.
  if (input.nightMs === null || (await oldestLoadedHourMs(warehouse)) !== null)
    await tryMapping(lake.forRun(input.runId), mapping, range, warehouse);
  await adoptRoads(warehouse, roads, signal);
  const others = rangesOfHours(input.others ?? [], await adoptMapping(warehouse, mapping, signal), range);
  await transact(warehouse, { signal }, (transaction) => recordRunStart(transaction, { ...input, range, others }));
  return { range, rejectLimit, others, crew: await checkSetup(attempt, {}) };
}
