import { hourAt, owedHours } from '../nights';
import { DAY_MS, isUndated, mergeSpans, type Span } from '../time';
import {
  earliestKeptMs,
  keptFrom,
  oldestLoadedHourMs,
  readFailedHoursMs,
  readOutdatedHoursMs,
  readSetting,
  type RunRecord,
  type Session,
} from '../warehouse';
import { readNewestFixesMs } from '../warehouse/queries';
import { planPruning, type Cut } from './plan-pruning';

const dayStartMs = (timeMs: number): number => Math.floor(timeMs / DAY_MS) * DAY_MS;

export const UNDATED_OWED =
  'An undated file is unreadable, mostly rejected or still to be read, and it may hold any day. "status" has more.';

/** All hours that are still to be loaded, or to be read again. */
export async function readOwedHours(session: Session, runs: RunRecord[]): Promise<Span[]> {
  const hoursMs = [...(await readFailedHoursMs(session)), ...(await readOutdatedHoursMs(session))];
  return mergeSpans([...owedHours(runs).owed, ...hoursMs.map(hourAt)], 0);
}

/**
 * The cut, moved back to the first day with an hour that is owed, and the hours that hold it there. Null while undated
 * files are owed, since they may hold any day.
 */
export async function cutBeforeOwed(
  session: Session,
  runs: RunRecord[],
  wantedMs: number,
): Promise<{ beforeMs: number | null; owed: Span[] }> {
  const all = await readOwedHours(session, runs);
  if (all.some(isUndated)) return { beforeMs: null, owed: all };
  // A file may be dated by a local clock, or by its day alone, and so lie before the open time that its fixes are of.
  const openFromMs = dayStartMs(earliestKeptMs(await readSetting(session, 'pruning'))) - DAY_MS;
  const owed = all.filter(({ startMs, finishMs }) => startMs < wantedMs && finishMs > openFromMs);
  return { beforeMs: owed[0] ? dayStartMs(owed[0].startMs) : wantedMs, owed };
}

/** The cut, moved back for each organization to the day of its newest fix, since the rest of that day may be still to come. */
export async function cutBehindFeed(session: Session, wantedMs: number): Promise<Required<Cut>> {
  const newestMs = await readNewestFixesMs(session, Date.now());
  const heldBackMs = new Map([...newestMs].map(([id, timeMs]) => [id, dayStartMs(timeMs)]));
  const latestMs = [...heldBackMs.values()].reduce((most, timeMs) => Math.max(most, timeMs), -Infinity);
  return { beforeMs: heldBackMs.size > 0 ? Math.min(wantedMs, latestMs) : wantedMs, heldBackMs };
}

/**
 * The hours that a night lists once more before it prunes up to this time. The day on either side is among them: a period
 * may straddle the last cut, and a day's last events may lie in the next day's folders.
 */
export async function hoursToClose(session: Session, wantedMs: number): Promise<Span> {
  const earlier = await readSetting(session, 'pruning');
  const finishMs = wantedMs + DAY_MS;
  if (!earlier)
    return { startMs: dayStartMs(Math.min((await oldestLoadedHourMs(session)) ?? wantedMs, wantedMs)), finishMs };
  const plannedMs = keptFrom(await planPruning(session, await cutBehindFeed(session, wantedMs)));
  const startMs = earlier.keptFromMs
    .filter(([id, timeMs]) => plannedMs(id) > timeMs)
    .reduce((least, [, timeMs]) => Math.min(least, timeMs), Math.min(earlier.beforeMs, wantedMs) - DAY_MS);
  return { startMs: dayStartMs(startMs), finishMs };
}
