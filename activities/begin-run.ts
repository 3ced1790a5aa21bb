import { parseRejectLimit, type RejectLimit } from './loading';
import type { Attempt } from './runtime';
import { parseHourRange, type HourRange } from './time';
import { recordRunStart, transact } from './warehouse';
import { checkLake } from './warehouse/writing';

export interface BeginRunInput {
  runId: string;
  workflowId: string;
  from: string;
  to?: string | null;
  maxRejected?: string | number;
  nightMs: number | null;
}

export interface RunBegun {
  range: HourRange;
  rejectLimit: RejectLimit | null;
}

/** Checks a run's input and enters it in the ledger of runs. */
export async function beginRun({ lake, warehouse, signal }: Attempt, input: BeginRunInput): Promise<RunBegun> {
  const range = parseHourRange(input, '');
  const rejectLimit = input.maxRejected === undefined ? null : parseRejectLimit(input.maxRejected, 'maxRejected');
  await checkLake(warehouse, lake.location);
  await transact(warehouse, { signal }, (transaction) => recordRunStart(transaction, { ...input, range }));
  return { range, rejectLimit };
}
