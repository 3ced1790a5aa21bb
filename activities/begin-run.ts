import { parseRejectLimit, tryMapping, type RejectLimit } from './loading';
import { rangesOfHours } from './nights';
import { checkSetup, type Attempt, type Crew } from './runtime';
import { parseHourRange, type HourRange } from './time';
import { recordRunStart, transact } from './warehouse';
import { adoptRoads } from './warehouse/roads';
import { adoptMapping, checkLake, checkMappingGiven } from './warehouse/writing';

export interface BeginRunInput {
  runId: string;
  workflowId: string;
  from: string;
  to?: string | null;
  maxRejected?: string | number;
  nightMs: number | null;
  /** Hours outside the range that a night visits too. */
  others?: HourRange[];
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
  await tryMapping(lake.forRun(input.runId), mapping, range);
  await checkMappingGiven(warehouse, mapping);
  await adoptRoads(warehouse, roads, signal);
  const others = rangesOfHours(input.others ?? [], await adoptMapping(warehouse, mapping, signal), range);
  await transact(warehouse, { signal }, (transaction) => recordRunStart(transaction, { ...input, range, others }));
  return { range, rejectLimit, others, crew: await checkSetup(attempt, {}) };
}
