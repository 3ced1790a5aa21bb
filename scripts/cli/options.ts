import { InvalidArgumentError, Option } from 'commander';
import { parseRejectLimit } from '../../activities/loading';
import type { Units } from './units';

export function sourceOption(): Option {
  return new Option(
    '--source <lake>',
    'a folder or s3://bucket/prefix (default: FLEETMETER_SOURCE, else the demo lake)',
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
