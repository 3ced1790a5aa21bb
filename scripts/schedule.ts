import { InvalidArgumentError, type Command } from 'commander';
import { parseHourRange } from '../activities/time';
import type { SettingFlags } from '../worker/settings';
import {
  concurrencyOption,
  databaseOption,
  jsonOption,
  maxRejectedOption,
  sourceOption,
  timezoneOption,
  wholeNumber,
} from './cli/options';
import { print } from './cli/terminal';
import { backfillSchedule } from './schedule/backfill-schedule';
import { createSchedule, type ScheduleFlags } from './schedule/create-schedule';
import { showSchedule } from './schedule/show-schedule';
import { withSchedule, type ScheduleContext } from './schedule/with-schedule';

export function define(command: Command): void {
  command.addHelpText(
    'after',
    '\nEach lake and warehouse has one schedule: give every subcommand the same --source and --database.',
  );
  const subcommand = (name: string, description: string): Command =>
    command.command(name).description(description).addOption(sourceOption()).addOption(databaseOption());
  const simple = (
    name: string,
    description: string,
    done: string,
    act: (context: ScheduleContext) => Promise<void>,
  ): void => {
    subcommand(name, description).action((flags: SettingFlags) =>
      withSchedule(flags, { needsWorker: name === 'trigger' || name === 'resume' }, async (context) => {
        await act(context);
        print(`${done} ${context.handle.scheduleId}.`);
      }),
    );
  };

  subcommand('create', 'create the nightly run, or update it')
    .option('--at <hh:mm>', 'the local time of day', timeOfDay, '02:30')
    .addOption(timezoneOption('the zone of --at'))
    .option('--lookback-days <n>', 'how many days each night looks back for late files', wholeNumber(1, 3650), 3)
    .addOption(maxRejectedOption())
    .addOption(concurrencyOption())
    .action((flags: SettingFlags & ScheduleFlags) =>
      withSchedule(flags, { needsWorker: true }, (context) => createSchedule(context, flags)),
    );
  subcommand('show', 'show the next runs, and how the last ones ended')
    .addOption(jsonOption())
    .action((flags: SettingFlags & { json?: boolean }) =>
      withSchedule(flags, { needsWorker: true }, (context) => showSchedule(context, flags.json === true)),
    );
  simple('trigger', 'run a night now', 'Triggered a run of', ({ handle }) => handle.trigger('BUFFER_ALL'));
  simple('pause', 'stop starting nights', 'Paused', ({ handle }) => handle.pause('Paused with "schedule pause"'));
  simple('resume', 'start nights again; the next one covers those missed', 'Resumed', ({ handle }) =>
    handle.unpause('Resumed with "schedule resume"'),
  );
  simple('delete', 'delete the schedule; the warehouse stays as it is', 'Deleted', ({ handle }) => handle.delete());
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
