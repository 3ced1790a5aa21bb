import { InvalidArgumentError, Option, type Command } from 'commander';
import { UsageError } from '../../activities/errors';
import { parseRejectLimit } from '../../activities/loading';
import { parseHour, parseHourRange, parseServiceDates } from '../../activities/time';
import type { PeriodFilter } from '../../activities/warehouse/queries';
import type { SettingFlags } from '../../worker/settings';
import type { Units } from './units';

export function sourceOption(): Option {
  return new Option(
    '--source <lake>',
    'a folder, s3://bucket/prefix or one file (default: FLEETMETER_SOURCE, else the demo lake)',
  );
}

export function databaseOption(): Option {
  return new Option(
    '--database <url>',
    'mysql://, postgres:// or sqlite:PATH (default: DATABASE_URL, else an SQLite file in the state folder)',
  );
}

export function jsonOption(): Option {
  return new Option('--json', 'print one JSON document on standard output');
}

/** Gives the flag `units`, which is always set. */
export function unitsOption(description = 'the unit of the distances shown'): Option {
  return new Option('--units <km|mi>', description).env('FLEETMETER_UNITS').default('km', 'km').argParser(unitsName);
}

function unitsName(text: string): Units {
  const typed = text.trim().toLowerCase();
  if (/^(mi|miles?)$/.test(typed)) return 'mi';
  // A variable that is set to nothing counts as not set.
  if (/^(km|kilomet(re|er)s?|)$/.test(typed)) return 'km';
  throw new InvalidArgumentError('Give km or mi.');
}

export function maxRejectedOption(): Option {
  return new Option('--max-rejected <limit>', 'fail if more records are rejected, as in 100 or 0.5%').argParser(
    (text) => {
      parseRejectLimit(text, '--max-rejected');
      return text;
    },
  );
}

export function concurrencyOption(description = 'how many hours or periods to work on at once (default: 4)'): Option {
  return new Option('--concurrency <n>', description).argParser(wholeNumber(1, 256));
}

export function wholeNumber(low: number, high: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= low && Number(text) <= high) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${low} to ${high}.`);
  };
}

export function timezoneOption(description: string): Option {
  return new Option('--timezone <zone>', `${description}, as in Europe/Berlin`).default('UTC').argParser(zoneName);
}

/** Newer versions of Node take an offset such as +02:00 for a zone too, but Temporal and older browsers do not. */
function zoneName(text: string): string {
  try {
    const known = new Intl.DateTimeFormat('en', { timeZone: text }).resolvedOptions().timeZone;
    // Temporal minds the case. Node mends it, but also turns new names such as Asia/Kolkata into old ones.
    if (/^[a-z]/i.test(text))
      return known.toLowerCase() === text.toLowerCase() || text === text.toLowerCase() ? known : text;
  } catch {
    // Refused below.
  }
  throw new InvalidArgumentError('Give a name from the tz database, as in Europe/Berlin.');
}

export interface FilterFlags extends SettingFlags {
  organization?: string;
  period?: string;
  from?: string;
  to?: string;
  month?: string;
  date?: string;
  name?: string;
}

export function addFilterOptions(command: Command): Command {
  return command
    .addOption(databaseOption())
    .option('--organization <id>', 'only this organization')
    .option('--period <id>', 'only this operating period')
    .option('--month <month>', "only periods of this month, in the mapping's zone, as in 2024-03")
    .option('--date <day[..day]>', 'only periods of these service dates, as in 2024-03-05 or 2024-03-05..2024-03-11')
    .option('--name <name>', 'only periods that the calendar or a roster gives this name')
    .option('--from <day|hour>', 'only periods that start then or later, in UTC, as in 2019-06-01 or 2019-06-01T15')
    .option('--to <day|hour>', 'only periods that start then or earlier');
}

export function filterOf(flags: FilterFlags): PeriodFilter {
  const { organization, period, from, to, month, date, name } = flags;
  for (const flag of ['organization', 'period'] as const) {
    if (flags[flag] === '') throw new UsageError(`--${flag} is empty. Give it an id, or leave it out.`);
  }
  if (name === '') throw new UsageError('--name is empty. Give it the name of some periods, or leave it out.');
  parseServiceDates({ month, date });
  if (from !== undefined) parseHourRange({ from, to });
  else if (to !== undefined) parseHour(to, 'last', '--to');
  return { organizationId: organization, periodId: period, from, to, month, date, name };
}
