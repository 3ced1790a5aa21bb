import { aggregate } from './library';
import type { Attempt } from './runtime';
import { prunePositions, type PrunePreview } from './warehouse';

/** A night's pruning. Returns how much it deleted. */
export async function pruneOldPositions(
  { warehouse, roads, signal }: Attempt,
  { beforeMs }: { beforeMs: number },
): Promise<Omit<PrunePreview, 'pruning'>> {
  const { positions, rejects, periods } = await prunePositions(warehouse, beforeMs, {
    signal,
    aggregate: () => aggregate(warehouse, { roads, signal }),
  });
  return { positions, rejects, periods };
}
