import { isCancellation, patched } from '@temporalio/workflow';
import type { MaterialiseInput, Pieces } from '../activities/materialise-period';
import type { PeriodRef } from '../activities/warehouse';
import type { StalePeriod } from '../activities/warehouse/aggregating';
import { activities } from './activities';
import { concurrencyOf, fanOut, hasGivenUp, noteFailure } from './fan-out';
import type { IngestInput, RunState } from './types';
import { escapeMarkdown } from './ui-text';

/** A summary holds 200 bytes, and a character can take four. */
const MAX_NAME_CHARS = 45;

/** A page lists so many periods, and takes on no further one by itself once it has begun so many, or has so many pieces. */
const PER_PAGE = { listed: 1000, alone: 200, pieces: 100 };
/** Up to `few` periods each have an activity, which the Web UI shows by name. More share them, from `least` to `most` in one. */
const SHARED = { few: 32, least: 50, most: 250 };
/** Each lane may bring one more large period, and a history must hold the pieces of all. */
const MOST_PIECES = { ofPeriod: 500, ofLanes: 4000 };

/** Lists the next page of stale periods and measures them: the small ones together, then the others, and the large ones in pieces. */
export async function aggregatePage(input: IngestInput, state: RunState): Promise<void> {
  const { progress, runId } = state;
  const mayShare = patched('small-periods-together');
  const page = await activities('Find the periods to measure').listStalePeriods({
    after: state.cursor,
    limit: mayShare ? PER_PAGE.listed : undefined,
  });
  const isLastPage = page.stale <= page.periods.length;
  progress.periods.total = progress.periods.done + page.stale;
  const periods =
    mayShare && page.periods.length > SHARED.few ? await withoutSmall(input, state, page.periods) : page.periods;

  const mostPieces = Math.min(MOST_PIECES.ofPeriod, Math.floor(MOST_PIECES.ofLanes / concurrencyOf(input)));
  const steps: Array<{ pieces: Pieces; n: number; tally: { left: number } }> = [];
  let alone = 0;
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
    () => steps.length >= PER_PAGE.pieces || alone++ >= PER_PAGE.alone,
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
  const isAllBegun = begun === periods.length;
  state.cursor = (isAllBegun ? page.periods.at(-1) : periods[begun - 1])?.cursor ?? state.cursor;
  if (isLastPage && (isAllBegun || hasGivenUp(progress))) progress.phase = 'finished';
}

/** Measures the small periods, and returns the others. An activity gets one attempt: alone, each has its retries and its name. */
async function withoutSmall(
  input: IngestInput,
  { progress, runId }: RunState,
  periods: StalePeriod[],
): Promise<StalePeriod[]> {
  const size = Math.min(Math.max(Math.ceil(periods.length / concurrencyOf(input)), SHARED.least), SHARED.most);
  const batches = Array.from({ length: Math.ceil(periods.length / size) }, (_, n) => ({
    left: periods.slice(n * size, (n + 1) * size),
  }));
  await fanOut(input, progress, batches, async (batch) => {
    const refs = batch.left.map(({ organizationId, periodId }) => ({ organizationId, periodId }));
    try {
      const { left, hasDoubts } = await activities(`Measure the small ones of ${refs.length} periods`, {
        maximumAttempts: 1,
      }).materialiseSmallPeriods({ periods: refs, runId });
      if (hasDoubts) progress.hasDoubts = true;
      progress.periods.done += refs.length - left.length;
      batch.left = left.map((n) => batch.left[n]!);
    } catch (error) {
      if (isCancellation(error)) throw error;
    }
  });
  return batches.flatMap(({ left }) => left);
}

function nameOf({ organizationId, periodId }: PeriodRef): string {
  return escapeMarkdown([...`${periodId} of ${organizationId}`].slice(0, MAX_NAME_CHARS).join(''));
}
