import { aggregate } from './library';
import { describeHours } from './nights';
import { cutBeforeOwed, cutBehindFeed, prunePositions, UNDATED_OWED } from './pruning';
import type { Attempt } from './runtime';
import { formatDay } from './time';
import { readRuns, readSetting, type PrunePreview, type RunRecord } from './warehouse';
import { requireRoads } from './warehouse/roads';

export interface PruneInput {
  beforeMs: number;
  /** The night, which has been through its hours, and the first of the hours that it listed for this. Absent in format 2. */
  night?: { runId: string; filesFound: number; listedFromMs?: number };
}

export interface Pruned extends Omit<PrunePreview, 'pruning'> {
  /** Why it stopped at an earlier day, if it did. */
  heldBack?: string;
}

/** A night's pruning. Returns how much it deleted. */
export async function pruneOldPositions(
  { warehouse, roads, signal }: Attempt,
  { beforeMs: wantedMs, night }: PruneInput,
): Promise<Pruned> {
  const runs = (await readRuns(warehouse)).map((run): RunRecord => {
    return run.runId === night?.runId ? { ...run, outcome: 'done', whole: true, filesFound: night.filesFound } : run;
  });
  const { beforeMs: unowedMs, owed } = await cutBeforeOwed(warehouse, runs, wantedMs);
  if (unowedMs === null)
    return { positions: 0, rejects: 0, periods: 0, heldBack: `Nothing was pruned. ${UNDATED_OWED}` };
  const { beforeMs, heldBackMs } = await cutBehindFeed(warehouse, unowedMs);
  // An organization whose feed came back tonight waits for the next night, which lists its old days.
  for (const [id, timeMs] of (await readSetting(warehouse, 'pruning'))?.keptFromMs ?? []) {
    if (timeMs < (night?.listedFromMs ?? -Infinity)) heldBackMs.set(id, timeMs);
  }

  const { positions, rejects, periods } = await prunePositions(warehouse, beforeMs, {
    heldBackMs,
    signal,
    // A run by hand may have brought a new map since this night began.
    aggregate: () => requireRoads(warehouse, roads).then(() => aggregate(warehouse, { roads, signal })),
  });
  const heldBack =
    beforeMs < unowedMs
      ? 'The feed has not gone on past that day.'
      : owed[0] && `These hours are still owed: ${describeHours(owed)}.`;
  const day = formatDay(beforeMs);
  return { positions, rejects, periods, ...(heldBack && { heldBack: `Pruning stopped before ${day}. ${heldBack}` }) };
}
