// The one declaration of fleetmeter.json. The types, the checks and docs/fleetmeter.schema.json all follow from it.
// Warehouses and task queues hold hashes of what it gives. So a new key goes last, as z.optional with no default.
import iconv from 'iconv-lite';
import type picomatch from 'picomatch';
import * as z from 'zod/mini';
import { DEFAULT_ORGANIZATION, FIELDS, FURTHER_FIELDS, WEEKDAYS, type FieldName, type Holds } from './names';
import { ODOMETER_UNITS, type OdometerUnit } from './names';
import { suggest } from './near-matches';
import {
  about,
  choice,
  converted,
  id,
  list,
  object,
  refuse,
  text,
  textOrPair,
  which,
  type Context,
} from './schema-parts';
import { parseZoneName } from './zone-name';

const MAX_ID_LENGTH = 255;
/** An id is a date, a hyphen and the name. */
const MAX_NAME_LENGTH = MAX_ID_LENGTH - 11;
const DAY_NAMES = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
const CLOCK_PATTERN = '([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?';

const HEADINGS = {
  vehicle: about(text, "The vehicle's id. A period that has one holds that vehicle alone."),
  time: about(textOrPair, 'The time of a position. Two headings give its date and its clock.'),
  lat: about(textOrPair, 'The latitude, in degrees. A second heading gives its hemisphere, N or S.'),
  lng: about(textOrPair, 'The longitude, in degrees. A second heading gives its hemisphere, E or W.'),
  id: about(text, "A period's id."),
  start: about(textOrPair, 'The start of a break or a period. Two headings give its date and its clock.'),
  finish: about(textOrPair, 'The finish of a break or a period. Two headings give its date and its clock.'),
  organization: about(text, "The record's organization."),
  point: about(text, 'In place of lat and lng: both in one value, as WKT, WKB or a pair of numbers.'),
  label: about(text, 'Text by which distances are told apart, such as the route or the driver of a position.'),
  name: about(text, "A period's name, such as early or late. Periods of one name are added up together."),
  odometer: about(text, "The reading of the vehicle's odometer, against which its distance is checked."),
} satisfies Record<FieldName, z.ZodMiniType>;

const FILE = converted(
  object({
    match: about(z.prefault(text, '**'), 'A glob on the path within the lake.', { examples: ['gps/**', '**/*.csv'] }),
    holds: about(z.optional(choice(Object.keys(FIELDS) as Holds[])), 'What each record is.'),
    // Which fields there are depends on `holds`, so they are checked after it.
    fields: about(
      z.optional(z.custom<Partial<Record<FieldName, string | string[]>>>()),
      "For each field, a column's heading, its number as in #4, or a dotted path. One that is left out goes by its own name.",
    ),
    under: about(
      z.optional(text),
      'The field of an envelope that holds each record: as an object, as JSON text, or as a list of either.',
    ),
    dates: about(
      z.optional(choice(['day-first', 'month-first'])),
      'The order of dates that do not say, such as 03/04/2024.',
    ),
    encoding: about(z.optional(converted(text, toEncoding)), 'The code page of text that is not Unicode.', {
      examples: ['windows-1251', 'gbk', 'euc-kr', 'shift_jis'],
    }),
    path: about(
      z.optional(converted(text, toPathPattern)),
      "Takes values from the end of the file's path. Each <name> is a column of that name, and * is any other text.",
      { examples: ['<vehicle>.csv', '<vehicle>/*', '<vehicle>_*.gpx'] },
    ),
    values: about(
      z.optional(z.record(text, id(MAX_ID_LENGTH), { error: ({ input }) => which(input, 'is not an object in { }.') })),
      'Columns that the files lack, each with its one value.',
      { examples: [{ vehicle: 'van 1' }] },
    ),
    axes: about(
      z.optional(choice(['lng-first', 'lat-first'])),
      'The order of the two numbers of a point. For WKT and WKB it is lng-first, unless this says otherwise.',
    ),
    clock: about(
      z.optional(choice(['seconds', 'hhmmss'])),
      "For a clock that is a number in a column of its own: seconds since its date's midnight, or digits such as 80503.",
    ),
    odometer_unit: about(
      z.optional(choice(Object.keys(ODOMETER_UNITS) as OdometerUnit[], ['metres', 'kilometres', 'miles', 'feet'])),
      'The unit of fields.odometer; metres, if left out.',
    ),
  }),
  ({ match, holds: kind, fields, under = null, dates = null, encoding = null, ...others }, context) => {
    const glob = match.replace(/^\.?\//, '');
    const holds = kind ?? (fields ? 'positions' : 'events');
    const matches = toMatcher(glob, context);
    const named = toFields(fields, holds, context);
    if (others.odometer_unit && !fields?.odometer)
      refuse(context, 'is given, but no odometer is. Name its column in fields.odometer.', 'odometer_unit');
    return { match: glob, matches, holds, fields: named, under, dates, encoding, ...others };
  },
);

const PERIOD = object({
  name: about(id(MAX_NAME_LENGTH), "A period's id is its start's local date and this name, as in 2024-03-30-night."),
  start: about(clock('23:59:59'), 'A local time of day.', { pattern: `^${CLOCK_PATTERN}$`, examples: ['06:00'] }),
  finish: about(clock('24:00:00'), 'A local time of day. One at or before the start is on the next day.', {
    pattern: `^(${CLOCK_PATTERN}|24:00(:00)?)$`,
    examples: ['14:00'],
  }),
  days: about(z.prefault(weekdays(), [...WEEKDAYS]), 'The days on which it starts; all, if left out.'),
});

export const MAPPING = converted(
  object({
    $schema: about(z.optional(z.any() as z.ZodMiniType<string, string>), 'Where an editor finds this schema.', {
      type: 'string',
    }),
    organization: about(z.optional(id(MAX_ID_LENGTH)), 'The organization of records that name none.', {
      default: DEFAULT_ORGANIZATION,
    }),
    timezone: about(
      z.prefault(converted(text, toZone), 'UTC'),
      "The zone of the periods, and of mapped files' times that carry none: a name from the tz database.",
      { examples: ['America/Chicago', 'Europe/Berlin'] },
    ),
    partitions: about(
      z.prefault(choice(['hour', 'day', 'none']), 'hour'),
      'With day, a path that names only a day belongs to that day. With none, files with no date are read too.',
    ),
    files: about(
      z.prefault(list(FILE), []),
      'The first entry that matches a file holds. A file that none matches is read as events, or as GTFS-Realtime.',
    ),
    periods: about(
      z.prefault(converted(list(PERIOD), toCalendar), []),
      'Periods by the calendar. Each exists for an organization that has a fix in it.',
    ),
  }),
  // With no organization, events must name their own, and other records get the default.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  ({ $schema, organization = null, ...others }) => ({ organization, ...others }),
);

/** The `fields` of a file that may have these. */
export function fieldsSchema(names = Object.keys(HEADINGS) as FieldName[]): z.ZodMiniType<Record<string, unknown>> {
  return object(Object.fromEntries(names.map((name) => [name, z.optional(HEADINGS[name])])));
}

/** A field that is not given goes by its own name. */
function toFields(value: unknown, holds: Holds, context: Context): Partial<Record<FieldName, string[]>> {
  if (holds === 'events' || holds === 'nothing') {
    if (Object.keys(value ?? {}).length === 0) return {};
    const why = holds === 'events' ? 'whose fields are fixed' : 'whose files are not read';
    return refuse(context, `is not for "${holds}", ${why}. Set "holds" to what the records are.`, 'fields');
  }
  const optional: FieldName[] = ['organization', ...FURTHER_FIELDS[holds]];
  const names: FieldName[] = [...FIELDS[holds], ...optional];
  const { data: given, error } = fieldsSchema(names).safeParse(value ?? {});
  for (const issue of error?.issues ?? []) {
    context.issues.push({ ...issue, input: value, path: ['fields', ...issue.path] } as z.core.$ZodRawIssue);
  }
  const fields: Partial<Record<FieldName, string[]>> = {};
  if (given?.point) {
    if (given.lat ?? given.lng)
      return refuse(context, 'stands in place of lat and lng. Give one or the other.', 'fields', 'point');
    optional.push('lat', 'lng');
  }
  for (const name of names) {
    if (!optional.includes(name) || given?.[name]) fields[name] = [given?.[name] ?? name].flat() as string[];
  }
  if (!fields.lat || fields.lat[0] !== fields.lng?.[0]) return fields;
  return refuse(
    context,
    which(fields.lat[0], 'is the field of lat too. For both in one value, use "point".'),
    'fields',
    'lng',
  );
}

function toMatcher(glob: string, context: Context): (path: string) => boolean {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const compile = require('picomatch') as typeof picomatch;
  try {
    // A folder stands for all that is in it.
    const matches = compile(glob.replace(/\/$/, '/**'), { dot: true, windows: false, strictBrackets: true });
    return (path) => matches(path);
  } catch {
    return refuse(context, which(glob, 'is not a glob. Write it like "gps/**" or "**/*.csv".'), 'match');
  }
}

function toPathPattern(value: string, context: Context): string {
  const pattern = value.replace(/^(?:\.?\/|\*\*\/)+/, '');
  if (/<[^<>/]+>/.test(pattern) && !pattern.includes('**')) return pattern;
  return refuse(context, which(value, 'is not the end of a path with a name in it. Write it like "<vehicle>/*.csv".'));
}

function toEncoding(value: string, context: Context): string {
  const name = value.trim().toLowerCase();
  if (iconv.encodingExists(name) && !/^(base64|hex)$/.test(name)) return name;
  const usual = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((n) => `windows-125${n}`);
  usual.push('koi8-r', 'gbk', 'big5', 'shift_jis', 'euc-jp', 'euc-kr', 'macintosh', 'utf-8');
  return refuse(context, which(value, `is not a code page. ${suggest(value, usual, 'The usual ones are')}`));
}

function toZone(value: string, context: Context): string {
  const zone = parseZoneName(value.trim());
  return 'name' in zone ? zone.name : refuse(context, which(value, `is not a time zone. ${zone.advice}`));
}

/** In the order of their names, so that the order in which they are written changes nothing. */
function toCalendar(periods: z.output<typeof PERIOD>[], context: Context): z.output<typeof PERIOD>[] {
  const taken = new Set<string>();
  for (const [n, { name, days }] of periods.entries()) {
    const day = days.find((one) => taken.has(one + name));
    if (day) return refuse(context, which(name, `an earlier period has on "${day}" too. Rename one.`), n, 'name');
    for (const one of days) taken.add(one + name);
  }
  return periods.sort((a, b) => (`${a.name}\0${a.days[0]}` < `${b.name}\0${b.days[0]}` ? -1 : 1));
}

type Weekday = (typeof WEEKDAYS)[number];

/** Each day once, in the week's order. */
function weekdays(): z.ZodMiniType<Weekday[], Weekday[]> {
  const days = list(choice(WEEKDAYS, DAY_NAMES));
  const some = days.check(z.minLength(1, 'is empty. Name some days, or leave it out for all.'));
  return converted(some, (named) => WEEKDAYS.filter((day) => named.includes(day)));
}

/** As `06:30:00`, which sorts as the times do. */
function clock(latest: string): z.ZodMiniType<string, string> {
  return converted(text, (value, context) => {
    const [, hours, minutes, seconds = '00'] = /^(\d\d?):([0-5]\d)(?::([0-5]\d))?$/.exec(value.trim()) ?? [];
    const time = `${hours?.padStart(2, '0')}:${minutes}:${seconds}`;
    if (hours !== undefined && time <= latest) return time;
    const advice = 'Write it like "06:30"; a finish before the start is on the next day.';
    return refuse(context, which(value, `is not a time of day. ${advice}`));
  });
}
