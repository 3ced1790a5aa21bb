import type { MaterialiseInput, Pieces } from '../activities/materialise-period';
import type { PeriodRef } from '../activities/warehouse';
import { activities } from './activities';
import { concurrencyOf, fanOut, hasGivenUp, noteFailure } from './fan-out';
import type { IngestInput, RunState } from './types';
import { escapeMarkdown } from './ui-text';

/** A summary holds 200 bytes, and a character can take four. */
const MAX_NAME_CHARS = 45;

/** A page takes on no further period once it has so many pieces. */
const PIECES_PER_PAGE = 100;
/** Each lane may bring one more large period, and a history must hold the pieces of all. */
const MOST_PIECES = { ofPeriod: 500, ofLanes: 4000 };

/** Lists the next page of stale periods and measures them: the small ones whole, and then the large ones in pieces. */
export async function aggregatePage(input: IngestInput, state: RunState): Promise<void> {
  const { progress, runId } = state;
  const { periods, stale } = await activities('Find the periods to measure').listStalePeriods({ after: state.cursor });
  progress.periods.total = progress.periods.done + stale;

  const mostPieces = Math.min(MOST_PIECES.ofPeriod, Math.floor(MOST_PIECES.ofLanes / concurrencyOf(input)));
  const steps: Array<{ pieces: Pieces; n: number; tally: { left: number } }> = [];
  const materialise = async (verb: string, period: MaterialiseInput): Promise<void> => {
    const { pieces, doubtfulVehicles } = await activities(`${verb} ${nameOf(period)}`).materialisePeriod({
      ...period,
      runId,
    });
    if (doubtfulVehicles) progress.hasDoubts = true;
    if (!pieces) return void progress.periods.done++;
    const tally = { left: pieces.bounds.length - 1 };
    steps.push(...pieces.bounds.slice(1).map((_, n) => ({ pieces, n, tally })));
  };
  const begun = await fanOut(
    input,
    progress,
    periods,
    ({ organizationId, periodId }) =>
      materialise('Measure', { organizationId, periodId, mostPieces }).catch((error) =>
        noteFailure(progress, `period ${periodId}`, error),
      ),
    () => steps.length >= PIECES_PER_PAGE,
  );

  await fanOut(input, progress, steps, async ({ pieces, n, tally }) => {
    const { period, bounds } = pieces;
    const { organizationId, periodId } = period;
    try {
      await activities(`Measure ${n + 1}/${bounds.length - 1} of ${nameOf(period)}`).measurePiece({
        period,
        keyRange: [bounds[n]!, bounds[n + 1]!],
      });
      if (--tally.left === 0) await materialise('Store', { organizationId, periodId, pieces });
    } catch (error) {
      noteFailure(progress, `period ${periodId}`, error);
    }
  });
  state.cursor = periods[begun - 1]?.cursor ?? state.cursor;
  if (stale <= periods.length && (begun === periods.length || hasGivenUp(progress))) progress.phase = 'finished';
}

function nameOf({ organizationId, periodId }: PeriodRef): string {
  return escapeMarkdown([...`${periodId} of ${organizationId}`].slice(0, MAX_NAME_CHARS).join(''));
}
