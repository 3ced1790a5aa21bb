import type { PathProblem } from '../lake';
import type { Counts } from '../warehouse';
import type { LedgerEntry } from '../warehouse/writing';

export interface LoadResult extends Counts {
  /** The files that could not be read. Whatever an earlier version of them gave is still there. */
  failures: PathProblem[];
}

export function emptyLoadResult(): LoadResult {
  return { files: { loaded: 0, unchanged: 0, failed: 0 }, events: { read: 0, rejected: 0 }, failures: [] };
}

/** A file that an earlier attempt of this run loaded counts as loaded, so that a retry changes no count. */
export function countEntry(result: LoadResult, entry: LedgerEntry, runId: string): void {
  if (entry.runId !== runId) {
    result.files.unchanged++;
    return;
  }
  result.files.loaded++;
  result.events.read += entry.eventsRead;
  result.events.rejected += entry.eventsRejected;
}

export function countFailure(result: LoadResult, failure: PathProblem): void {
  result.files.failed++;
  result.failures.push(failure);
}
