import { UnreadableFileError } from '../../activities/errors';
import {
  entryFor,
  parseMapping,
  type FileSettings,
  type Mapping,
  type MappingSettings,
} from '../../activities/mapping';
import { readFile, type FileSource, type RecordBatch } from '../../activities/reading';
import { entryOf } from './candidates/candidate';
import { placeCandidates } from './candidates/places';
import { chooseDates } from './choose-dates';
import { chooseGlobs, narrowGlob } from './choose-globs';
import { columnsOf } from './columns';
import { groundOf, TERRAIN } from './ground';
import { Guesses, type Answers, type Guess } from './guesses';
import { judgeKind, type Reading } from './judge-kind';
import { sortFiles, type Kind, type Sorted } from './sort-files';
import { partitionsFor, type Family, type Survey } from './survey-lake';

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
  /** Or the reason why its files are left out. */
  reading: Reading | string;
  /** The numbers of its entries in the mapping. */
  entries: number[];
}

export interface Draft {
  settings: MappingSettings;
  findings: Finding[];
  guesses: Guess[];
  problems: string[];
}

/** The mapping that the sample bears out, as far as the user's answers leave it open. */
export async function draftMapping(survey: Survey, answers: Answers): Promise<Draft> {
  const guesses = new Guesses(answers);
  const { kinds, blank, problems } = await sortWithEncoding(survey.families, guesses);
  const findings: Finding[] = [];
  for (const kind of kinds) findings.push({ kind, reading: await judgeKind(kind, guesses), entries: [] });
  const place = readingsOf(findings).find(({ zone }) => zone)?.zone ?? null;
  for (const finding of findings) {
    const { kind, reading } = finding;
    if (typeof reading === 'string') continue;
    const dates = chooseDates(kind, reading.times, place ?? '', guesses);
    if (dates === null) finding.reading = 'the order of their dates is not known';
    else if (dates) reading.keys = { holds: reading.holds, ...reading.keys, dates };
  }

  const files = await entriesFor(findings, blank, survey);
  const settings: MappingSettings = { organization: guesses.answerTo('organization') ?? undefined };
  const mapping = parseMapping({ files });
  const needsPeriods = !(await hasPeriods(findings, mapping));
  settings.timezone = guessZone(readingsOf(findings), place, needsPeriods, guesses);
  // Files that could not be read count too, so that a run names them.
  const isRead = (path: string): boolean => entryFor(mapping, path)?.holds !== 'nothing';
  settings.partitions = partitionsFor(survey.families.flatMap(({ paths }) => paths).filter(isRead));
  if (files.length > 0) settings.files = files;
  if (needsPeriods) settings.periods = [{ name: 'day', start: '00:00', finish: '00:00' }];
  return { settings, findings, guesses: guesses.open, problems };
}

function readingsOf(findings: Finding[]): Reading[] {
  return findings.map(({ reading }) => reading).filter((reading) => typeof reading !== 'string');
}

/** The place suggests the code page, and the code page may be needed to read the headings. */
async function sortWithEncoding(families: Family[], guesses: Guesses): Promise<Sorted> {
  const plain = await sortFiles(families, null);
  const isGiven = guesses.answerTo('encoding') !== undefined;
  const garbled = plain.kinds
    .filter(({ notUtf8, format }) => notUtf8 || (isGiven && format === 'CSV'))
    .flatMap((kind) => kind.families);
  if (garbled.length === 0) return plain;
  // The names are garbled too, so any order of the coordinates that lies on land may be the one.
  const places = plain.kinds.flatMap(({ records }) => placeCandidates(columnsOf(records)));
  const grounds = places.sort((a, b) => Number(b.isUsual) - Number(a.isUsual)).map((one) => groundOf(one.read()));
  const zones = grounds.flatMap((ground) => (ground?.terrain === TERRAIN.land ? [ground.zone ?? ''] : []));
  const likely = places[0]?.isUsual ? zones.slice(0, 1) : zones;
  const encoding = guesses.settle({
    id: 'encoding',
    key: 'files[].encoding',
    doubt: `The text of ${garbled[0]!.paths[0]} is not UTF-8, and a file does not say which code page it is in.`,
    value: CODE_PAGES.find(([names]) => likely.some((zone) => names.test(zone)))?.[1] ?? 'windows-1252',
    check: (answer) => parseMapping({ files: [{ encoding: answer }] }, 'No'),
  })!;
  const sorted = await sortFiles(families, encoding);
  for (const kind of sorted.kinds) if (kind.families.some((one) => garbled.includes(one))) kind.encoding = encoding;
  return sorted;
}

/** What is left out comes first, under narrow globs: a wide one could one day pass over a file of positions. */
async function entriesFor(findings: Finding[], blank: Family[], { papers, skipped }: Survey): Promise<FileSettings[]> {
  const groups = new Map<string, Finding[]>();
  const unmapped: Family[] = [];
  for (const finding of findings) {
    const { kind, reading } = finding;
    if (typeof reading === 'string') continue;
    const text = JSON.stringify(entryOf(reading.keys));
    if (text === '{}') unmapped.push(...kind.families);
    else groups.set(text, [...(groups.get(text) ?? []), finding]);
  }
  const families = new Map([...groups].map(([text, alike]) => [text, alike.flatMap(({ kind }) => kind.families)]));
  const read = chooseGlobs(families, unmapped).flatMap(([text, globs]) => globs.map((match) => ({ text, match })));
  const entries = read.map(({ text, match }) => ({ match, ...(JSON.parse(text) as FileSettings) }));

  const files: FileSettings[] = [...skipped, ...papers.map(narrowGlob)].map((match) => ({ match, holds: 'nothing' }));
  const mapping = parseMapping({ files: entries });
  async function leaveOut(family: Family): Promise<number[]> {
    return (await isNoData(family, mapping)) ? [files.push({ match: narrowGlob(family), holds: 'nothing' }) - 1] : [];
  }
  for (const { kind, reading, entries: own } of findings) {
    if (typeof reading === 'string') for (const family of kind.families) own.push(...(await leaveOut(family)));
  }
  for (const family of blank) await leaveOut(family);
  for (const [n, { text }] of read.entries()) for (const one of groups.get(text)!) one.entries.push(files.length + n);
  return [...files, ...entries];
}

/** The file of a vehicle that stood idle, or for which a server failed, shows no positions either. It may yet get some. */
async function isNoData({ sampled }: Family, mapping: Mapping): Promise<boolean> {
  try {
    for await (const { records, rejects } of readFile(sampled[0]!, mapping).batches) {
      return records > rejects.filter(({ code }) => code === 'error_page').length;
    }
    return false;
  } catch (error) {
    if (error instanceof UnreadableFileError) return true;
    throw error;
  }
}

/** No file says in which zone a fleet's days begin, so this is always a guess, unless the user has said. */
function guessZone(
  readings: Reading[],
  place: string | null,
  needsPeriods: boolean,
  guesses: Guesses,
): string | undefined {
  const mapped = readings.filter(({ keys }) => Object.keys(keys).length > 0);
  const zoneless = mapped.flatMap(({ holds, times }) =>
    times.filter(({ isWall }) => isWall).map((time) => ({ holds, time })),
  );
  if (!needsPeriods && zoneless.length === 0) return guesses.answerTo('timezone') ?? undefined;

  // Events with no zone are in UTC by their own rules.
  const saysUtc = zoneless.some(
    ({ holds, time }) => holds === 'events' || time.columns.some(({ words }) => / (utc|gmt) /.test(words)),
  );
  const where = place ? `The positions lie in ${place}.` : 'No position shows where the fleet is.';
  const why = zoneless[0]
    ? `Times such as "${zoneless[0].time.example}" carry no zone: they may be local, or in UTC${saysUtc ? ', as their field suggests' : ''}.`
    : 'The zone decides when each day begins.';
  const value = saysUtc ? 'UTC' : (place ?? 'UTC');
  const check = (answer: string): unknown => parseMapping({ timezone: answer }, 'No');
  return guesses.settle({ id: 'timezone', key: 'timezone', doubt: `${why} ${where}`, value, check }) ?? undefined;
}

/** A daily period beside the lake's own would count each vehicle twice in the overall average. */
async function hasPeriods(findings: Finding[], mapping: Mapping): Promise<boolean> {
  for (const { kind, reading } of findings) {
    const holds = typeof reading === 'string' ? 'nothing' : reading.holds;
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
