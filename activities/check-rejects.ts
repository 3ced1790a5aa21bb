import type { Attempt } from './runtime';
import { readRuns, transact, type RunRecord } from './warehouse';
import { counted } from './warehouse/status';
import { forgetRefusals, refuseRejectedFiles } from './warehouse/writing';

/**
 * Why a night fails for the rejects in the warehouse, or null. It also judges the nights just before it that broke off.
 * A schedule with a limit of its own goes by that alone.
 */
export async function checkRejects(
  { warehouse, signal }: Attempt,
  { runId, hasLimit }: { runId: string; hasLimit: boolean },
): Promise<string | null> {
  if (hasLimit) return transact(warehouse, { signal }, forgetRefusals).then(() => null);
  const nights = (await readRuns(warehouse)).filter((run) => run.nightMs !== null && run.runId !== runId);
  const wasJudged = ({ outcome, whole }: RunRecord): boolean => outcome === 'done' || (outcome === 'failed' && !!whole);
  const unjudged = nights.slice(nights.findLastIndex(wasJudged) + 1);
  const runIds = [...unjudged.map((run) => run.runId), runId];
  const refused = await transact(warehouse, { signal }, (session) => refuseRejectedFiles(session, runIds));
  if (!refused) return null;
  const { files, read, rejected, path, reason } = refused;
  return (
    `Most records were rejected: ${rejected.toLocaleString('en-US')} of ${read.toLocaleString('en-US')} in ` +
    `${counted(files, 'file', 'files')}, as in ${path}: ${reason.replace(/\.$/, '')}. Nights fail until the files or ` +
    'the mapping are mended, or the files are withdrawn. To allow it, give the schedule a --max-rejected.'
  );
}
