import { UnreadableFileError } from '../../activities/errors';
import {
  NO_MAPPING,
  parseMapping,
  parseZoneName,
  type FileSettings,
  type Mapping,
  type MappingSettings,
} from '../../activities/mapping';
import { readFile, type FileSource, type RecordBatch } from '../../activities/reading';
import { chooseGlobs } from './choose-globs';
import { median, timeOf } from './columns';
import { guessDates, guessFields, timeValuesOf, type Fields } from './guess-fields';
import { Guesses, type Guess } from './guesses';
import { sortFiles, type Kind } from './sort-files';
import type { Survey } from './survey-lake';

/** The code page that Windows uses where each zone is. Any other place gets Windows-1252. */
const CODE_PAGES: [zones: RegExp, codePage: string][] = [
  [
    /Moscow|Kyiv|Kiev|Minsk|Sofia|Samara|Yekaterinburg|Novosibirsk|Omsk|Krasnoyarsk|Irkutsk|Vladivostok|Almaty/,
    'windows-1251',
  ],
  [/Warsaw|Prague|Budapest|Bratislava|Bucharest|Zagreb|Ljubljana|Belgrade/, 'windows-1250'],
  [/Athens/, 'windows-1253'],
  [/Istanbul/, 'windows-1254'],
  [/Jerusalem/, 'windows-1255'],
  [/Riga|Vilnius|Tallinn/, 'windows-1257'],
  [/Shanghai|Urumqi/, 'gbk'],
  [/Taipei|Hong_Kong/, 'big5'],
  [/Tokyo/, 'shift_jis'],
  [/Seoul/, 'euc-kr'],
];

export interface Finding {
  kind: Kind;
  /** Null for GTFS-Realtime, and the reason for files that are left out. */
  fields: Fields | string | null;
  /** The numbers of its entries in the mapping. */
  entries: number[];
}

export interface Draft {
  settings: MappingSettings;
  findings: Finding[];
  guesses: Guess[];
  problems: string[];
}

/** The mapping that the sample suggests. `answers` are the user's, by the id of the guess that each settles. */
export async function draftMapping(survey: Survey, answers: ReadonlyMap<string, string | null>): Promise<Draft> {
  const guesses = new Guesses(answers);
  let { kinds, problems } = await sortFiles(survey.families, null);
  const mayBeGarbled = (kind: Kind): boolean => kind.notUtf8 || (answers.has('encoding') && kind.format === 'CSV');
  const garbled = kinds.filter(mayBeGarbled).flatMap(({ families }) => families);
  let encoding: string | null = null;
  if (garbled.length > 0) {
    // The place suggests the code page, and the code page may be needed to read the headings.
    const place = await zoneOfFixes(findingsOf(kinds, new Guesses(answers)));
    encoding = guesses.settle({
      id: 'encoding',
      key: 'files[].encoding',
      doubt: `The text of ${garbled[0]!.paths[0]} is not UTF-8, and a file does not say which code page it is in.`,
      value: CODE_PAGES.find(([zones]) => zones.test(place ?? ''))?.[1] ?? 'windows-1252',
      check: (answer) => parseMapping({ files: [{ encoding: answer }] }, 'No'),
    });
    ({ kinds, problems } = await sortFiles(survey.families, encoding));
  }

  const findings = findingsOf(kinds, guesses);
  const entries = new Map<string, Finding[]>();
  const place = await zoneOfFixes(findings);
  for (const finding of findings) {
    const { kind, fields } = finding;
    if (fields === null || typeof fields === 'string') continue;
    const entry: FileSettings = { holds: fields.holds };
    if (kind.under !== null) entry.under = kind.under;
    if (fields.holds !== 'events') entry.fields = headingsOf(fields);
    entry.dates = guessDates(kind, fields, place ?? '', guesses) ?? undefined;
    if (encoding && kind.families.some((family) => garbled.includes(family))) entry.encoding = encoding;
    const text = JSON.stringify(entry);
    if (text !== '{"holds":"events"}' || kind.format === 'CSV')
      entries.set(text, [...(entries.get(text) ?? []), finding]);
  }
  const files: FileSettings[] = [];
  const familiesOf = (some: Finding[]): Kind['families'] => some.flatMap(({ kind }) => kind.families);
  const groups = new Map([...entries].map(([text, alike]) => [text, familiesOf(alike)]));
  const mapped = new Set([...entries.values()].flat());
  for (const [text, globs] of chooseGlobs(groups, familiesOf(findings.filter((one) => !mapped.has(one))))) {
    for (const match of globs) {
      for (const finding of entries.get(text)!) finding.entries.push(files.length);
      files.push({ match, ...(JSON.parse(text) as FileSettings) });
    }
  }

  const settings: MappingSettings = { organization: answers.get('organization') ?? undefined };
  const needsPeriods = !(await hasPeriods(findings, parseMapping({ files })));
  settings.timezone = guessZone(findings, place, needsPeriods, guesses);
  if (survey.byDay) settings.partitions = 'day';
  if (files.length > 0) settings.files = files;
  if (needsPeriods) settings.periods = [{ name: 'day', start: '00:00', finish: '00:00' }];
  return { settings, findings, guesses: guesses.open, problems };
}

function findingsOf(kinds: Kind[], guesses: Guesses): Finding[] {
  return kinds.map((kind) => ({
    kind,
    fields: kind.format === 'GTFS-Realtime' ? null : guessFields(kind, guesses),
    entries: [],
  }));
}

function headingsOf({ columns }: Fields): FileSettings['fields'] {
  const given = Object.entries(columns).filter(([, column]) => column);
  return Object.fromEntries(
    given.map(([field, { headings }]) => [field, headings.length > 1 ? headings : headings[0]]),
  );
}

/** No file says in which zone a fleet's days begin, so this is always a guess, unless the user has said. */
function guessZone(
  findings: Finding[],
  place: string | null,
  needsPeriods: boolean,
  guesses: Guesses,
): string | undefined {
  const mapped = findings.flatMap(({ fields, entries }) => (entries.length > 0 ? [fields as Fields] : []));
  const isWall = (value: unknown): boolean =>
    Math.abs(timeOf(value, 'day-first', 'Etc/GMT-1') - timeOf(value, 'day-first')) > 0 ||
    Math.abs(timeOf(value, 'month-first', 'Etc/GMT-1') - timeOf(value, 'month-first')) > 0;
  const zoneless = mapped.filter((fields) => timeValuesOf(fields).slice(0, 20).some(isWall));
  if (!needsPeriods && zoneless.length === 0) return guesses.answerTo('timezone') ?? undefined;

  // Events with no zone are in UTC by their own rules.
  const saysUtc = zoneless.some(
    ({ holds, columns }) => holds === 'events' || / (utc|gmt) /.test((columns.time ?? columns.start)!.words),
  );
  const where = place ? `The positions lie in ${place}.` : 'No position shows where the fleet is.';
  const example = zoneless[0] && `"${String(timeValuesOf(zoneless[0]).find(isWall))}"`;
  const why = example
    ? `Times such as ${example} carry no zone: they may be local, or in UTC${saysUtc ? ', as their field suggests' : ''}.`
    : 'The zone decides when each day begins.';
  const value = saysUtc ? 'UTC' : (place ?? 'UTC');
  const check = (answer: string): unknown => parseMapping({ timezone: answer }, 'No');
  return guesses.settle({ id: 'timezone', key: 'timezone', doubt: `${why} ${where}`, value, check }) ?? undefined;
}

async function zoneOfFixes(findings: Finding[]): Promise<string | null> {
  for (const { kind, fields } of findings) {
    if (typeof fields === 'string') continue;
    const fixes = fields ? null : (await firstBatchOf(kind.families[0]!.sampled, NO_MAPPING))?.batch.fixes;
    const lat = median(fields?.columns.lat?.numbers ?? [...(fixes?.lat ?? [])]);
    const lng = median(fields?.columns.lng?.numbers ?? [...(fixes?.lng ?? [])]);
    if (!(Math.abs(lat) <= 90 && Math.abs(lng) <= 180)) continue;
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    const zone = (require('@photostructure/tz-lookup') as (lat: number, lng: number) => string)(lat, lng);
    // The library may know a zone that this version of Node does not.
    return 'name' in parseZoneName(zone) ? zone : null;
  }
  return null;
}

/** A daily period beside the lake's own would count each vehicle twice in the overall average. */
async function hasPeriods(findings: Finding[], mapping: Mapping): Promise<boolean> {
  for (const { kind, fields } of findings) {
    const holds = typeof fields === 'object' ? fields?.holds : undefined;
    if (holds === 'periods') return true;
    if (holds !== 'events') continue;
    for (const file of kind.families.flatMap(({ more }) => more)) {
      const found = await firstBatchOf([file], mapping);
      if (found?.batch.others.some(({ event }) => event.on === 'operating_period')) return true;
    }
  }
  return false;
}

/** The first records of the first of some files that gives an event, or else of the first that gives anything. */
export async function firstBatchOf(
  files: FileSource[],
  mapping: Mapping,
): Promise<{ path: string; batch: RecordBatch } | null> {
  let first = null;
  for (const file of files) {
    try {
      for await (const batch of readFile(file, mapping).batches) {
        if (batch.records > batch.rejects.length) return { path: file.path, batch };
        first ??= { path: file.path, batch };
        break;
      }
    } catch (error) {
      if (!(error instanceof UnreadableFileError)) throw error;
    }
  }
  return first;
}
