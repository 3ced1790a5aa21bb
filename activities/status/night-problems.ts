import { describeHours, failedHours, spanOf, without, type Past } from '../nights';
import { DAY_MS, formatMinute, HOUR_MS, MINUTE_MS } from '../time';
import { readFailedHoursMs, readRuns, readSetting, type NightTime, type RunRecord, type Session } from '../warehouse';

/** How long after its time a night may still be under way. */
const GRACE_MS = 4 * HOUR_MS;
/** Every zone's offset is a multiple of this. */
const STEP_MS = 15 * MINUTE_MS;

export async function readNightProblems(session: Session, runs?: RunRecord[]): Promise<string[]> {
  const past = { runs: runs ?? (await readRuns(session)), failedHoursMs: await readFailedHoursMs(session) };
  return nightProblems(past, await readSetting(session, 'schedule'), Date.now());
}

/** Why the nights are not healthy, in whole sentences. Empty if they are. */
export function nightProblems({ runs, failedHoursMs }: Past, time: NightTime | null, nowMs: number): string[] {
  const nights = runs.filter((run) => run.nightMs !== null);
  const ended = nights.filter((run) => run.outcome !== 'unfinished');
  const last = ended.at(-1);
  if (!last)
    return [
      nights.length > 0 ? 'No night has ended yet.' : 'No night has run yet. Create the schedule, and trigger it.',
    ];

  const problems: string[] = [];
  if (last.outcome !== 'done' && !isMadeGood(last, runs)) {
    const how = last.outcome === 'failed' ? `failed: ${last.error}` : 'was cancelled.';
    problems.push(`The night of ${formatMinute(last.nightMs!)} UTC ${how}`);
  }
  const latestMs = ended.reduce(
    (latest, run) => Math.max(latest, Math.min(run.nightMs!, run.startedMs)),
    time?.changedMs ?? -Infinity,
  );
  const dueMs = time ? nextNightMs(time, latestMs) : latestMs + DAY_MS;
  if (nowMs > dueMs + GRACE_MS) {
    problems.push(
      `The night of ${formatMinute(dueMs)} UTC is overdue. Check that a worker runs, and that the schedule is not paused.`,
    );
  }
  const owed = failedHours({ runs, failedHoursMs });
  if (owed.length > 0) problems.push(`Hours that failed are still owed: ${describeHours(owed)}.`);
  return problems;
}

/** Whether later runs by hand have loaded all of a night's hours that are not given up. */
function isMadeGood(night: RunRecord, runs: RunRecord[]): boolean {
  const later = runs.slice(runs.indexOf(night) + 1).filter((run) => run.outcome === 'done' && run.filesFound > 0);
  const settled = [...later.map((run) => spanOf(run.range)), ...(night.givenUp ?? [])];
  return without([spanOf(night.range, night.startedMs)], settled).length === 0;
}

/** A time that the clocks skip has no night. One that they repeat has a single one. */
function nextNightMs({ at, timezone }: NightTime, afterMs: number): number {
  const clock = new Intl.DateTimeFormat('en-GB', { timeZone: timezone, timeStyle: 'short', hourCycle: 'h23' });
  const shiftMs = (Number(at.slice(3)) * MINUTE_MS) % STEP_MS;
  const firstMs = Math.floor((afterMs - shiftMs) / STEP_MS + 1) * STEP_MS + shiftMs;
  for (let timeMs = firstMs; timeMs < afterMs + 3 * DAY_MS; timeMs += STEP_MS) {
    if (clock.format(timeMs) === at && clock.format(timeMs + HOUR_MS) !== at) return timeMs;
  }
  return afterMs + DAY_MS;
}
