import { UnreadableFileError, UsageError } from '../errors';
import { entryFor, nearMatches, suggest, type FileEntry, type Mapping } from '../mapping';
import type { FileSource } from './file-source';
import { valueAt } from './formats/json';
import { readFile } from './read-file';
import { columnsInPath, MissingColumnError } from './records/headings';
import { eventsOf } from './records/record-batch';
import { flatten } from './formats/flatten';
import { recordsUnder, sampleFile } from './sample-file';

const FILES_PER_ENTRY = 5;

/** A name of the mapping that a file does not have. */
interface Lack {
  message: string;
  /** JSON may leave out what it has no value for, so a field that is absent need not be misnamed. */
  isSure: boolean;
}

/**
 * Tries each entry of a mapping on a few of the sample's files that it matches. Throws a UsageError for a heading that
 * none of them has, and returns warnings. Other faults of a file are left for its loading to name.
 */
export async function checkMapping(mapping: Mapping, sample: FileSource[]): Promise<string[]> {
  const warnings: string[] = [];
  const entries = sample.map(({ path }) => entryFor(mapping, path));
  for (const [n, entry] of mapping.files.entries()) {
    const files = sample.filter((file, index) => entries[index] === entry && file.bytes > 0);
    const lack = await findLack(mapping, entry, files);
    if (lack?.isSure) throw new UsageError(`The mapping's files[${n}].${lack.message}`);
    if (lack) warnings.push(`The mapping's files[${n}].${lack.message}`);
    // That an entry matches nothing is no fault, for a day may have no breaks. That it nearly does, is worth a word.
    const deeper = files.length === 0 && sample.find(({ path }, index) => !entries[index] && matchesEnd(entry, path));
    if (deeper) {
      warnings.push(
        `The mapping's files[${n}].match is "${entry.match}", which does not match ${deeper.path}. ` +
          `Write "**/${entry.match}" to match in every folder.`,
      );
    }
  }
  return warnings;
}

function matchesEnd(entry: FileEntry, path: string): boolean {
  return [...path.matchAll(/\//g)].some(({ index }) => entry.matches(path.slice(index + 1)));
}

/** What the first file lacks, unless another has all that the entry names. */
async function findLack(mapping: Mapping, entry: FileEntry, files: FileSource[]): Promise<Lack | null> {
  let first: Lack | null = null;
  const step = Math.ceil(files.length / FILES_PER_ENTRY);
  for (const file of files.filter((_, index) => index % step === 0)) {
    try {
      const lack = await lackOf(mapping, entry, file);
      if (lack === null) return null;
      first ??= lack ?? null;
    } catch (error) {
      if (!(error instanceof UnreadableFileError)) throw error;
    }
  }
  return first;
}

/** Undefined for a file that shows nothing either way. */
async function lackOf(mapping: Mapping, entry: FileEntry, file: FileSource): Promise<Lack | null | undefined> {
  const lack = (key: string, name: string, advice: string, isSure = true): Lack => ({
    message: `${key} is ${JSON.stringify(name)}, which ${file.path} does not have. ${advice}`,
    isSure,
  });
  try {
    for await (const batch of readFile(file, mapping).batches) {
      const events = eventsOf(batch);
      if (events.some((event) => event.on !== 'vehicle' || event.kind !== 'update' || event.fix)) {
        if (entry.holds !== 'breaks' || events.some(({ kind }) => kind === 'break_end')) return null;
      }
      break;
    }
  } catch (error) {
    if (!(error instanceof MissingColumnError)) throw error;
    return error.column.kind === 'text' && entry.holds === 'events' && !entry.under
      ? undefined
      : lack(error.column.key, error.column.name, error.advice);
  }

  const { format, records: outer, under: found } = await sampleFile(file, entry.encoding);
  if (format !== 'JSON' || outer.length === 0 || found !== undefined) return undefined;
  const namesIn = (records: object[]): string[] => [
    ...new Set(records.flatMap((record) => [...flatten(record).keys()])),
  ];
  const { under } = entry;
  if (under !== null && outer.every((record) => valueAt(record, under) === undefined)) {
    const names = [...new Set(outer.flatMap((record) => Object.keys(record))), ...namesIn(outer)];
    return lack('under', under, suggest(under, [...new Set(names)], 'It has'));
  }
  const records = under === null ? outer : recordsUnder(outer, under);
  if (records.length === 0) return undefined;
  for (const [field, paths] of Object.entries(entry.fields)) {
    const name = paths.find(
      (path) => !columnsInPath(file.path).has(path) && records.every((record) => valueAt(record, path) === undefined),
    );
    if (name === undefined) continue;
    const names = namesIn(records);
    const mapped = Object.values(entry.fields).flat();
    const others = names.filter((other) => !mapped.includes(other));
    const isNeeded = ['vehicle', 'id', 'time', 'start'].includes(field);
    const isSure = isNeeded || nearMatches(name, others).length > 0;
    return lack(`fields.${field}`, name, suggest(name, isSure && others.length > 0 ? others : names, 'It has'), isSure);
  }
  return undefined;
}
