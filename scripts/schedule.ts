import { InvalidArgumentError, type Command } from 'commander';
import { UsageError } from '../activities/errors';
import { DAY_MS, hourStartMs, parseHourRange, type Hour } from '../activities/time';
import type { SettingFlags } from '../worker/settings';
import { NIGHT_DEFAULTS } from '../workflows/types';
import { commandLine, parseDurationMs } from './cli/format';
import {
  concurrencyOption,
  databaseOption,
  jsonOption,
  maxRejectedOption,
  sourceOption,
  timezoneOption,
  unitsOption,
  wholeNumber,
} from './cli/options';
import { print } from './cli/terminal';
import { taskQueueOption } from './run/work-options';
import { createSchedule, type ScheduleFlags } from './schedule/create-schedule';
import { listSchedules, showSchedule } from './schedule/show-schedule';
import { storedSchedule } from './schedule/stored-schedule';
import { changeSchedule, withSchedule, type ScheduleContext } from './schedule/with-schedule';

const ID_HELP = 'as "schedule list" shows it (default: that of this lake and warehouse)';

export function define(command: Command): void {
  command.addHelpText(
    'after',
    '\nEach lake and warehouse has one schedule: give every subcommand the same --source and --database.',
  );
  const subcommand = (name: string, description: string): Command =>
    command
      .command(name)
      .description(description)
      .addOption(sourceOption())
      .addOption(databaseOption())
      .addOption(taskQueueOption());
  const simple = (
    name: string,
    description: string,
    done: string,
    act: (context: ScheduleContext) => Promise<void>,
  ): void => {
    subcommand(name, description).action((flags: SettingFlags) =>
      withSchedule(flags, { needsWorker: name === 'trigger' || name === 'resume' }, async (context) => {
        await changeSchedule(context.handle, () => act(context));
        print(`${done} ${context.handle.scheduleId}.`);
      }),
    );
  };

  subcommand('create', 'create the nightly run, or update it')
    .option('--at <hh:mm>', 'the local time of day', timeOfDay, '02:30')
    .addOption(timezoneOption('the zone of --at'))
    .option(
      '--lookback-days <n>',
      'how many days each night looks back for late files',
      wholeNumber(1, 3650),
      NIGHT_DEFAULTS.lookbackDays,
    )
    .option(
      '--sweep-days <n>',
      'how far back the nights look, in turn, for files that came later still',
      wholeNumber(0, 36_500),
      NIGHT_DEFAULTS.sweepDays,
    )
    .option(
      '--keep-days <n>',
      'prune older positions after each good night (default: keep them all)',
      wholeNumber(1, 36_500),
    )
    .option(
      '--retry-after <time>',
      'the wait before a night that failed with a retryable error is tried again (default: 1h)',
      parseDurationMs,
    )
    .addOption(unitsOption("the unit of the Web UI's distances"))
    .addOption(maxRejectedOption())
    .addOption(concurrencyOption())
    .action((flags: SettingFlags & ScheduleFlags) =>
      withSchedule(flags, { needsWorker: true }, (context) => createSchedule(context, flags)),
    );
  subcommand('show', 'show the next runs, and how the last ones ended')
    .argument('[id]', ID_HELP)
    .addOption(jsonOption())
    .action((id: string | undefined, flags: SettingFlags & { json?: boolean }) =>
      withSchedule(flags, { needsWorker: !id, id }, (context) => showSchedule(context, flags.json === true)),
    );
  subcommand('list', 'list the schedules of every lake and warehouse on the server')
    .addOption(jsonOption())
    .action((flags: SettingFlags & { json?: boolean }) =>
      withSchedule(flags, { needsWorker: false, ofAnyLake: true }, (context) =>
        listSchedules(context, flags.json === true),
      ),
    );
  simple('trigger', 'run a night now', 'Triggered a run of', ({ handle }) => handle.trigger('BUFFER_ALL'));
  simple('pause', 'stop starting nights', 'Paused', ({ handle }) => handle.pause('Paused with "schedule pause"'));
  simple('resume', 'start nights again; the next one covers those missed', 'Resumed', ({ handle }) =>
    handle.unpause('Resumed with "schedule resume"'),
  );
  subcommand('delete', 'delete the schedule; the warehouse stays as it is')
    .argument('[id]', ID_HELP)
    .action((id: string | undefined, flags: SettingFlags) =>
      withSchedule(flags, { needsWorker: false, id }, async ({ handle }) => {
        storedSchedule(await handle.describe());
        await handle.delete();
        print(`Deleted ${handle.scheduleId}.`);
      }),
    );
  subcommand('backfill', 'run the nights that cover some past days')
    .requiredOption('--from <day>', 'the first day')
    .requiredOption('--to <day>', 'the last day, included')
    .action((flags: SettingFlags & { from: string; to: string }) => {
      const { from, to } = parseHourRange(flags);
      return withSchedule(flags, { needsWorker: true }, (context) => backfillSchedule(context, from, to!));
    });
}

function timeOfDay(text: string): string {
  if (!/^([01]?\d|2[0-3]):[0-5]\d$/.test(text)) throw new InvalidArgumentError('Write a time from 00:00 to 23:59.');
  return text.padStart(5, '0');
}

/** Queues the nights from the start of `from` to the first one that covers all of `to`. They run one after another. */
async function backfillSchedule({ handle }: ScheduleContext, from: Hour, to: Hour): Promise<void> {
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
