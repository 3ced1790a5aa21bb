import iconv from 'iconv-lite';
import type picomatch from 'picomatch';
import { UsageError } from '../errors';
import { FIELDS, WEEKDAYS, type FieldName, type FileEntry, type Holds, type Mapping } from './mapping';
import { suggest } from './near-matches';
import { parseZoneName } from './zone-name';

export const KEYS = {
  top: ['$schema', 'organization', 'timezone', 'partitions', 'files', 'periods'],
  file: ['match', 'holds', 'fields', 'under', 'dates', 'encoding'],
  period: ['name', 'start', 'finish', 'days'],
} as const;

const TIME_FIELDS: readonly string[] = ['time', 'start', 'finish'];
const DAY_NAMES = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
const MAX_ID_LENGTH = 255;
/** An id is a date, a hyphen and the name. */
const MAX_NAME_LENGTH = MAX_ID_LENGTH - 11;

/** Checks settings in the form of fleetmeter.json. Throws a UsageError that begins with `origin` and names the key. */
export function parseMapping(settings: unknown, origin = 'The mapping'): Mapping {
  try {
    const top = objectAt(settings, '', KEYS.top);
    const files = listAt(top.files, 'files').map((file, n) => parseFile(file, `files[${n}]`));
    return {
      organization: optional(top.organization, (value) => idAt(value, 'organization', MAX_ID_LENGTH)),
      timezone: optional(top.timezone, parseZone) ?? 'UTC',
      partitions: optional(top.partitions, (value) => choiceAt(value, 'partitions', ['hour', 'day'])) ?? 'hour',
      files,
      periods: parsePeriods(top.periods),
    };
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${origin}: ${error.message}`) : error;
  }
}

function parseZone(value: unknown): string {
  const zone = parseZoneName(textAt(value, 'timezone').trim());
  return 'name' in zone ? zone.name : refuse('timezone', value, `is not a time zone. ${zone.advice}`);
}

function parseFile(value: unknown, at: string): FileEntry {
  const file = objectAt(value, at, KEYS.file);
  const match = optional(file.match, (glob) => textAt(glob, `${at}.match`).replace(/^\.?\//, '')) ?? '**';
  const holds =
    optional(file.holds, (kind) => choiceAt(kind, `${at}.holds`, Object.keys(FIELDS) as Holds[])) ??
    (file.fields ? 'positions' : 'events');
  return {
    match,
    matches: matcherOf(match, `${at}.match`),
    holds,
    fields: parseFields(file.fields, `${at}.fields`, holds),
    under: optional(file.under, (name) => textAt(name, `${at}.under`)),
    dates: optional(file.dates, (order) => choiceAt(order, `${at}.dates`, ['day-first', 'month-first'])),
    encoding: optional(file.encoding, (name) => parseEncoding(name, `${at}.encoding`)),
  };
}

function matcherOf(glob: string, at: string): (path: string) => boolean {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const compile = require('picomatch') as typeof picomatch;
  try {
    // A folder stands for all that is in it.
    const matches = compile(glob.replace(/\/$/, '/**'), { dot: true, windows: false, strictBrackets: true });
    return (path) => matches(path);
  } catch {
    return refuse(at, glob, 'is not a glob. Write it like "gps/**" or "**/*.csv".');
  }
}

/** A field that is not given goes by its own name. */
function parseFields(value: unknown, at: string, holds: Holds): FileEntry['fields'] {
  if (holds === 'events') {
    if (Object.keys(value ?? {}).length === 0) return {};
    throw new UsageError(`${at} is not for "events", whose fields are fixed. Set "holds" to what the records are.`);
  }
  const names: FieldName[] = [...FIELDS[holds], 'organization'];
  const given = objectAt(value ?? {}, at, names);
  const fields: FileEntry['fields'] = {};
  for (const name of names) {
    const headings = given[name] ?? (name === 'organization' ? null : name);
    if (headings === null) continue;
    const isPair = TIME_FIELDS.includes(name) && Array.isArray(headings) && headings.length === 2;
    fields[name] = (isPair ? (headings as unknown[]) : [headings]).map((one) => textAt(one, `${at}.${name}`));
  }
  if (fields.lat && fields.lat[0] === fields.lng?.[0]) refuse(`${at}.lng`, fields.lat[0], 'is the field of lat too.');
  return fields;
}

function parseEncoding(value: unknown, at: string): string {
  const name = textAt(value, at).trim().toLowerCase();
  if (iconv.encodingExists(name) && !/^(base64|hex)$/.test(name)) return name;
  const usual = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((n) => `windows-125${n}`);
  usual.push('koi8-r', 'gbk', 'big5', 'shift_jis', 'euc-jp', 'euc-kr', 'macintosh', 'utf-8');
  return refuse(at, value, `is not a code page. ${suggest(String(value), usual, 'The usual ones are')}`);
}

/** In the order of their names, so that the order in which they are written changes nothing. */
function parsePeriods(value: unknown): Mapping['periods'] {
  const taken = new Set<string>();
  const periods = listAt(value, 'periods').map((item, n) => {
    const at = `periods[${n}]`;
    const period = objectAt(item, at, KEYS.period);
    const name = idAt(period.name, `${at}.name`, MAX_NAME_LENGTH);
    const days = optional(period.days, (list) => parseDays(list, `${at}.days`)) ?? [...WEEKDAYS];
    for (const day of days) {
      if (taken.has(day + name)) refuse(`${at}.name`, name, `an earlier period has on "${day}" too. Rename one.`);
      taken.add(day + name);
    }
    const start = parseClock(period.start, `${at}.start`, '23:59:59');
    return { name, start, finish: parseClock(period.finish, `${at}.finish`, '24:00:00'), days };
  });
  return periods.sort((a, b) => (`${a.name}\0${a.days[0]}` < `${b.name}\0${b.days[0]}` ? -1 : 1));
}

function parseDays(value: unknown, at: string): Mapping['periods'][number]['days'] {
  const days = listAt(value, at).map((day, n) => {
    const lowered = textAt(day, `${at}[${n}]`).toLowerCase();
    return WEEKDAYS[DAY_NAMES.indexOf(lowered)] ?? choiceAt(day, `${at}[${n}]`, WEEKDAYS);
  });
  if (days.length === 0) throw new UsageError(`${at} is empty. Name some days, or leave it out for all.`);
  return WEEKDAYS.filter((day) => days.includes(day));
}

/** As `06:30:00`, which sorts as the times do. */
function parseClock(value: unknown, at: string, latest: string): string {
  const [, hours, minutes, seconds = '00'] = /^(\d\d?):([0-5]\d)(?::([0-5]\d))?$/.exec(textAt(value, at).trim()) ?? [];
  const clock = `${hours?.padStart(2, '0')}:${minutes}:${seconds}`;
  if (hours !== undefined && clock <= latest) return clock;
  return refuse(
    at,
    value,
    'is not a time of day. Write it like "06:30"; a finish before the start is on the next day.',
  );
}

function optional<Value>(value: unknown, parse: (value: unknown) => Value): Value | null {
  return value === undefined || value === null ? null : parse(value);
}

function objectAt<Key extends string>(value: unknown, at: string, keys: readonly Key[]): Partial<Record<Key, unknown>> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    return refuse(at || 'it', value, 'is not an object in { }.');
  }
  const wrong = Object.keys(value).find((key) => !keys.includes(key as Key));
  if (wrong === undefined) return value;
  const advice = suggest(wrong === 'lon' || wrong.startsWith('long') ? 'lng' : wrong, keys, 'The keys are');
  throw new UsageError(`${JSON.stringify(wrong)} is not a key${at && ` of ${at}`}. ${advice}`);
}

function listAt(value: unknown, at: string): unknown[] {
  return Array.isArray(value) ? value : (optional(value, () => refuse(at, value, 'is not a list in [ ].')) ?? []);
}

function textAt(value: unknown, at: string): string {
  if (value === undefined) throw new UsageError(`${at} is missing.`);
  if (typeof value !== 'string') return refuse(at, value, 'is not text in quotes.');
  if (value.trim() === '') throw new UsageError(`${at} is empty.`);
  return value;
}

function idAt(value: unknown, at: string, maxLength: number): string {
  const id = textAt(value, at);
  if (id.length > maxLength) refuse(at, value, `has more than ${maxLength} characters.`);
  return /[\0\ud800-\udfff]/u.test(id) ? refuse(at, value, 'holds a NUL or half of a character.') : id;
}

function choiceAt<Choice extends string>(value: unknown, at: string, choices: readonly Choice[]): Choice {
  const text = textAt(value, at);
  const choice = choices.find((one) => one === text.toLowerCase());
  return choice ?? refuse(at, value, `is not known. ${suggest(text, choices, 'It can be')}`);
}

function refuse(at: string, value: unknown, fault: string): never {
  const shown = typeof value === 'bigint' ? String(value) : (JSON.stringify(value) ?? String(value));
  throw new UsageError(`${at} is ${shown.length > 80 ? `${shown.slice(0, 79)}…` : shown}, which ${fault}`);
}
