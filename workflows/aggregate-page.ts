import { activities } from './activities';
import { fanOut, noteFailure } from './fan-out';
import type { IngestInput, RunState } from './types';
import { escapeMarkdown } from './ui-text';

/** A summary holds 200 bytes, and a character can take four. */
const MAX_NAME_CHARS = 45;

/** Lists the next page of stale periods and measures them. */
export async function aggregatePage(input: IngestInput, state: RunState): Promise<void> {
  const { progress } = state;
  const { periods, stale } = await activities('Find the periods to measure').listStalePeriods({ after: state.cursor });
  progress.periods.total = progress.periods.done + stale;
  await fanOut(input, progress, periods, async ({ organizationId, periodId }) => {
    const name = escapeMarkdown([...`${periodId} of ${organizationId}`].slice(0, MAX_NAME_CHARS).join(''));
    try {
      await activities(`Measure ${name}`).materialisePeriod({ organizationId, periodId });
      progress.periods.done++;
    } catch (error) {
      noteFailure(progress, `period ${periodId}`, error);
    }
  });
  state.cursor = periods.at(-1)?.cursor ?? state.cursor;
  if (stale <= periods.length) progress.phase = 'finished';
}
