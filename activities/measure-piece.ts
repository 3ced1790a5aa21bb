import { stagePiece } from './measuring';
import type { Attempt } from './runtime';
import type { CutPeriod } from './warehouse/aggregating';

export interface MeasurePieceInput {
  period: CutPeriod;
  keyRange: [number, number];
}

/** Measures some of a large period's vehicles, for `materialisePeriod` to store with the others. */
export function measurePiece(attempt: Attempt, { period, keyRange }: MeasurePieceInput): Promise<void> {
  return stagePiece(attempt.warehouse, period, keyRange, attempt);
}
