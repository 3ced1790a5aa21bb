import { UnreadableFileError } from '../../activities/errors';
import { SHEET } from '../../activities/mapping';
import { columnsInPath, flatten, sampleFile, type FileSample } from '../../activities/reading';
import type { Family } from './survey-lake';

/** How many records of all files are kept, and how many of one file at least. */
const [MAX_RECORDS, MIN_RECORDS_OF_FILE] = [60_000, 500];

/** The files that have one format and the same fields. */
export interface Kind {
  id: string;
  format: FileSample['format'];
  packings: string[];
  families: Family[];
  /** Where the files hold their records. */
  under: string | null;
  isEvents: boolean;
  names: string[];
  /** Flat, and each with the path of its file. */
  records: Map<string, unknown>[];
  paths: string[];
  notUtf8: boolean;
  /** The code page in which it was read, if it needs one. */
  encoding?: string;
}

export interface Sorted {
  kinds: Kind[];
  /** The families that showed no record. */
  blank: Family[];
  /** Names those, and the files that could not be read. */
  problems: string[];
}

/** Opens the sampled files and sorts their families into kinds. */
export async function sortFiles(families: Family[], encoding: string | null): Promise<Sorted> {
  const kinds: Kind[] = [];
  const problems: string[] = [];
  const blank: Family[] = [];
  const share = Math.max(MAX_RECORDS / families.flatMap(({ sampled }) => sampled).length, MIN_RECORDS_OF_FILE);
  for (const family of families) {
    const found: Kind[] = [];
    const faults: string[] = [];
    for (const file of family.sampled) {
      try {
        const sample = await sampleFile(file, encoding);
        if (sample.records.length > 0 || sample.format === 'GTFS-Realtime')
          found.push(kindOf(sample, file.path, share));
      } catch (error) {
        if (!(error instanceof UnreadableFileError)) throw error;
        faults.push(`Cannot read ${file.path}: ${error.message}. A run would fail on it, unless you --skip it.`);
      }
    }
    // The newest file decides, unless it has less to show than another, as a server's message in place of data has.
    const widthOf = ({ names, format }: Kind): number => (format === 'GTFS-Realtime' ? 5 : Math.min(names.length, 4));
    const [first] = found.sort((a, b) => widthOf(b) - widthOf(a));
    if (faults[0]) problems.push(faults[0]);
    else if (!first && family.sampled[0]) {
      blank.push(family);
      problems.push(`${family.sampled[0].path} shows no records.`);
    }
    if (!first) continue;
    const kind = kinds.find((one) => isAlike(one, first)) ?? { ...first, records: [], paths: [] };
    if (!kinds.includes(kind)) kinds.push(kind);
    kind.families.push(family);
    for (const alike of found.filter(({ format, under }) => format === kind.format && under === kind.under)) {
      kind.records = kind.records.concat(alike.records);
      kind.paths = kind.paths.concat(alike.paths);
      kind.notUtf8 ||= alike.notUtf8;
    }
  }
  return { kinds, blank, problems };
}

/** Records with names leave out what they have no value for, so one file's may be only some of another's. */
function isAlike(a: Kind, b: Kind): boolean {
  if (a.id === b.id) return true;
  if (a.format !== b.format || a.under !== b.under || !['JSON', 'XML'].includes(a.format)) return false;
  const [fewer, more] = a.names.length < b.names.length ? [a, b] : [b, a];
  return a.isEvents === b.isEvents && fewer.names.length >= 3 && fewer.names.every((name) => more.names.includes(name));
}

function kindOf({ format, packings, under, records: all, notUtf8 }: FileSample, path: string, most: number): Kind {
  // The first records of a workbook would all be of one sheet.
  const counts = new Map<unknown, number>();
  const sheets = new Set(all.map((record) => record[SHEET])).size;
  const kept = all.filter(
    ({ [SHEET]: sheet }) => counts.set(sheet, (counts.get(sheet) ?? 0) + 1).get(sheet)! <= most / sheets,
  );
  const records = kept.map((record) => flatten(record));
  const inPath = [...columnsInPath(path)];
  for (const record of records) for (const [name, value] of inPath) if (!record.has(name)) record.set(name, value);
  const isEvents = records.some((record) => ['on', 'event', 'data.id'].every((name) => record.has(name)));
  const found = new Set<string>();
  for (const record of records) for (const name of record.keys()) found.add(name);
  const names = [...found].sort();
  const id = JSON.stringify([format, under, isEvents || format === 'GTFS-Realtime' ? [] : names]);
  const paths = records.map(() => path);
  return { id, format, packings, families: [], under: under ?? null, isEvents, names, records, paths, notUtf8 };
}
