import { UsageError } from '../../activities/errors';
import { DAY_MS, hourStartMs, type Hour } from '../../activities/time';
import { commandLine } from '../cli/format';
import { print } from '../cli/terminal';
import { changeSchedule } from './change-schedule';
import { storedSchedule } from './stored-schedule';
import type { ScheduleContext } from './with-schedule';

/** Queues the nights from the start of `from` to the first one that covers all of `to`. They run one after another. */
export async function backfillSchedule({ handle }: ScheduleContext, from: Hour, to: Hour): Promise<void> {
  const startMs = hourStartMs(from);
  if (startMs > Date.now()) throw new UsageError('--from lies in the future. A backfill is for days that have begun.');
  const { timezone } = storedSchedule(await handle.describe());
  const lastHourMs = Math.min(hourStartMs(to), Date.now());
  // Any 24 hours hold a night, except where the clocks change: then a day is longer, or its night does not exist.
  const clocksChange = utcOffset(timezone, lastHourMs - 2 * DAY_MS) !== utcOffset(timezone, lastHourMs + 2 * DAY_MS);
  const endMs = lastHourMs + (clocksChange ? 2 : 1) * DAY_MS;
  // A night that is still to come must not run now: it would take the id of the real one, which Temporal then drops.
  const nowMs = Date.now();
  const range = { start: new Date(startMs), end: new Date(Math.min(endMs, nowMs)) };
  await changeSchedule(handle, () => handle.backfill({ ...range, overlap: 'BUFFER_ALL' }));
  // Sent in one change with the backfill, this run would come before its nights.
  if (endMs > nowMs) await changeSchedule(handle, () => handle.trigger('BUFFER_ALL'));
  print(`Queued the nights that cover ${from} to ${to}. Follow them with "${commandLine('schedule', 'show')}".`);
}

function utcOffset(timeZone: string, timeMs: number): string | undefined {
  const parts = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }).formatToParts(timeMs);
  return parts.find((part) => part.type === 'timeZoneName')?.value;
}
