import { UnreadableFileError } from '../../activities/errors';
import {
  columnsInPath,
  findEvents,
  flatten,
  isEvent,
  recordsUnder,
  sampleFile,
  type FileSample,
} from '../../activities/reading';
import type { Family } from './survey-lake';

/** The files that have one format and the same fields. */
export interface Kind {
  id: string;
  format: FileSample['format'];
  packings: string[];
  families: Family[];
  /** Where an envelope holds the records. */
  under: string | null;
  isEvents: boolean;
  /** With no envelope, and flat. */
  records: Map<string, unknown>[];
  notUtf8: boolean;
}

/** Opens the sampled files and sorts their families into kinds. `problems` names the files that could not be read. */
export async function sortFiles(
  families: Family[],
  encoding: string | null,
): Promise<{ kinds: Kind[]; problems: string[] }> {
  const kinds = new Map<string, Kind>();
  const problems: string[] = [];
  for (const family of families) {
    const found: Kind[] = [];
    for (const file of family.sampled) {
      try {
        const kind = kindOf(await sampleFile(file, encoding), file.path);
        if (kind) found.push(kind);
      } catch (error) {
        if (!(error instanceof UnreadableFileError)) throw error;
        problems.push(`Cannot read ${file.path}: ${error.message}.`);
      }
    }
    // The newest file decides, unless it has less to show than another, as a server's message in place of data has.
    const widthOf = ({ records, format }: Kind): number =>
      format === 'GTFS-Realtime' ? Infinity : Math.min(Math.max(...records.map(({ size }) => size)), 4);
    const [first] = found.sort((a, b) => widthOf(b) - widthOf(a) || 0);
    if (!first) continue;
    const kind = kinds.get(first.id) ?? { ...first, records: [] };
    kinds.set(kind.id, kind);
    kind.families.push(family);
    for (const alike of found.filter(({ format, under }) => format === kind.format && under === kind.under)) {
      kind.records.push(...alike.records);
      kind.notUtf8 ||= alike.notUtf8;
    }
  }
  return { kinds: [...kinds.values()], problems };
}

/** Null for a file that shows nothing. */
function kindOf({ format, packings, records: outer, notUtf8 }: FileSample, path: string): Kind | null {
  if (outer.length === 0 && format !== 'GTFS-Realtime') return null;
  const under = outer.some(isEvent) ? null : findUnder(outer.slice(0, 20));
  const inner = under === null ? outer : recordsUnder(outer, under);
  const inPath = [...columnsInPath(path)];
  const records = inner.map((record) => flatten(record));
  for (const record of records) for (const [name, value] of inPath) if (!record.has(name)) record.set(name, value);
  const isEvents = records.some((record) => ['on', 'event', 'data.id'].every((name) => record.has(name)));
  const names = isEvents ? [] : [...new Set(records.flatMap((record) => [...record.keys()]))].sort();
  const id = JSON.stringify([format, under, names]);
  return { id, format, packings, families: [], under, isEvents, records, notUtf8 };
}

/** Where the records are, if each of these objects is only their envelope. */
function findUnder(records: object[]): string | null {
  const hasPlace = (record: object): boolean =>
    [...flatten(record).keys()].some((name) => /lat|coordinates/i.test(name));
  for (const record of records) {
    const under = findEvents(record) ?? findInner(record, hasPlace);
    if (under !== null) return under;
  }
  return null;
}

/** A list of records with a place in them, or one such record as text. One that is an object has dotted paths. */
function findInner(record: object, hasPlace: (record: object) => boolean, depth = 1): string | null {
  const isOwn = Object.keys(record).some((name) => /^(lat|latitude)$/i.test(name));
  for (const [key, value] of isOwn ? [] : (Object.entries(record) as [string, unknown][])) {
    if (Array.isArray(value) || typeof value === 'string') {
      if (recordsUnder([{ value }], 'value').slice(0, 200).some(hasPlace)) return key;
    } else if (typeof value === 'object' && value !== null && depth < 3) {
      const deeper = findInner(value, hasPlace, depth + 1);
      if (deeper !== null) return `${key}.${deeper}`;
    }
  }
  return null;
}
