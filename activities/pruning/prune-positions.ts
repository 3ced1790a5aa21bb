import { countPrunable, deletePruned, hasWorkBefore, transact, type PrunePreview, type Session } from '../warehouse';
import { closePeriods } from '../warehouse/aggregating';
import { planPruning, type Cut } from './plan-pruning';

export interface PruneOptions extends Pick<Cut, 'heldBackMs'> {
  /** Measures the stale periods. It is called until none of those that are to be closed is stale. */
  aggregate: () => Promise<unknown>;
  signal?: AbortSignal;
  onProgress?: (positions: number) => void;
}

class StillStale extends Error {}

/** What pruning would delete. Writes nothing. */
export async function previewPruning(session: Session, beforeMs: number): Promise<PrunePreview> {
  return countPrunable(session, await planPruning(session, { beforeMs }));
}

/**
 * Closes the periods before a time, and then deletes their positions in small transactions. The closing commits first,
 * so a kill leaves only positions that nothing reads, and the next call deletes those.
 */
export async function prunePositions(
  warehouse: Session,
  beforeMs: number,
  options: PruneOptions,
): Promise<PrunePreview> {
  const { heldBackMs, aggregate, signal } = options;
  try {
    const closed = await transact(warehouse, { lock: 'fold', signal }, async (session) => {
      const pruning = await planPruning(session, { beforeMs, heldBackMs });
      // First, so that no old fix can slip in behind the check. If that fails, it is rolled back.
      const periods = await closePeriods(session, pruning);
      if (await hasWorkBefore(session, pruning.beforeMs)) throw new StillStale();
      return { pruning, periods };
    });
    return { ...closed, ...(await deletePruned(warehouse, closed.pruning, options)) };
  } catch (error) {
    if (!(error instanceof StillStale)) throw error;
    await aggregate();
    return prunePositions(warehouse, beforeMs, options);
  }
}
