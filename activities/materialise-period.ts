import { cutPeriod, joinPieces, measurePeriod } from './measuring';
import type { Attempt } from './runtime';
import type { PeriodRef } from './warehouse';
import type { CutPeriod } from './warehouse/aggregating';
import { readPeriods } from './warehouse/queries';

export interface MaterialiseInput extends PeriodRef {
  /** Lets a large period be handed back in pieces. */
  mostPieces?: number;
  /** The period's pieces, once `measurePiece` has done them all. */
  pieces?: Pieces;
  /** The run under which its changes are recorded. */
  runId?: string;
}

export interface Pieces {
  period: CutPeriod;
  bounds: number[];
}

export interface PeriodMeasured {
  measured: boolean;
  doubtfulVehicles?: number;
  pieces?: Pieces;
}

/** Replaces a stale period's rows in both distance tables, unless another run has done so, or it is too large for one activity. */
export async function materialisePeriod(
  attempt: Attempt,
  { mostPieces, pieces, runId, ...period }: MaterialiseInput,
): Promise<PeriodMeasured> {
  const { warehouse } = attempt;
  const cut = mostPieces && (await cutPeriod(warehouse, period, mostPieces));
  if (cut) return { measured: false, pieces: cut };
  const measured = await (pieces
    ? joinPieces(warehouse, pieces.period, pieces.bounds, { ...attempt, runId })
    : measurePeriod(warehouse, period, { ...attempt, runId }));
  const [row] = await readPeriods(warehouse, period);
  return { measured, doubtfulVehicles: row?.doubtfulVehicles };
}
