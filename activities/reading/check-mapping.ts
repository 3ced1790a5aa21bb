import { UnreadableFileError, UsageError } from '../errors';
import { entryFor, nearMatches, suggest, valuesInPath, type FileEntry, type Mapping } from '../mapping';
import type { FileSource } from './file-source';
import { flatten } from './formats/flatten';
import { leadsAnywhere, valueAt } from './formats/json';
import { readFile } from './read-file';
import { columnsInPath, MissingColumnError } from './records/headings';
import { eventsOf } from './records/record-batch';
import { sampleFile, type FileSample } from './sample-file';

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
    const lack = entry.holds === 'nothing' ? null : await findLack(mapping, entry, files);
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

/** What the first file lacks, or the first that surely lacks something, unless another has all that the entry names. */
async function findLack(mapping: Mapping, entry: FileEntry, files: FileSource[]): Promise<Lack | null> {
  let first: Lack | null = null;
  const step = Math.ceil(files.length / FILES_PER_ENTRY);
  for (const file of files.filter((_, index) => index % step === 0)) {
    try {
      const lack = await lackOf(mapping, entry, file);
      if (lack === null) return null;
      if (lack && (!first || (lack.isSure && !first.isSure))) first = lack;
    } catch (error) {
      if (!(error instanceof UnreadableFileError)) throw error;
    }
  }
  return first;
}

/** Undefined for a file that shows nothing either way. */
async function lackOf(mapping: Mapping, entry: FileEntry, file: FileSource): Promise<Lack | null | undefined> {
  const inPath = entry.path === undefined ? undefined : valuesInPath(entry.path, file.path);
  if (inPath?.size === 0) {
    return { message: `path is ${JSON.stringify(entry.path)}, but ${file.path} does not end so.`, isSure: true };
  }
  try {
    for await (const batch of readFile(file, mapping).batches) {
      const events = eventsOf(batch);
      if (events.some((event) => event.on !== 'vehicle' || event.kind !== 'update' || event.fix)) {
        const lacksEnds = entry.holds === 'breaks' && !events.some(({ kind }) => kind === 'break_end');
        const lacksLabels = entry.fields.label && !batch.fixes.label;
        const lacksReadings = entry.fields.odometer && !batch.fixes.odometer;
        const lacksNames = entry.fields.name && !events.some((event) => 'name' in event);
        if (!lacksEnds && !lacksLabels && !lacksReadings && !lacksNames) return null;
      }
      break;
    }
  } catch (error) {
    if (!(error instanceof MissingColumnError)) throw error;
    return error.column.kind === 'text' && entry.holds === 'events' && !entry.under
      ? undefined
      : lackIn(file, error.column.key, error.column.name, error.advice);
  }

  const sample = await sampleFile(file, entry.encoding, entry.under ?? '');
  const isXml = sample.format === 'XML' && entry.holds !== 'events';
  if (!isXml && sample.format !== 'JSON') return undefined;
  if (sample.records.length === 0) return isXml ? lackOfElement(entry, file) : lackOfEnvelope(entry, file);
  const given = [...columnsInPath(file.path).keys(), ...(inPath?.keys() ?? []), ...Object.keys(entry.values ?? {})];
  return lackOfField(entry, file, sample, given);
}

/** A quiet snapshot has no records under any name. */
async function lackOfElement({ under, encoding }: FileEntry, file: FileSource): Promise<Lack | undefined> {
  const { under: found, records } = await sampleFile(file, encoding);
  const isSure = records.length > 0;
  const advice = found === undefined ? 'It may only have no records.' : `Its records are under "${found}".`;
  if (under === null)
    return isSure ? { message: `under is missing, and ${file.path} is XML. ${advice}`, isSure } : undefined;
  return !isSure && under.split('.').at(-1) === found ? undefined : lackIn(file, 'under', under, advice, isSure);
}

/** An empty list shows nothing. An object further in may leave its list out, so that is no sure sign either. */
async function lackOfEnvelope({ under, encoding }: FileEntry, file: FileSource): Promise<Lack | undefined> {
  const { records: outer } = await sampleFile(file, encoding, '');
  if (under === null || outer.length === 0 || leadsAnywhere(outer, under)) return undefined;
  const { under: found } = await sampleFile(file, encoding);
  const names = [...new Set([...outer.flatMap((record) => Object.keys(record)), ...namesIn(outer)])];
  const advice = found === undefined ? suggest(under, names, 'It has') : `Its records are under "${found}".`;
  return lackIn(file, 'under', under, advice, found !== undefined || !under.includes('.'));
}

/** `given` are the columns that come from the path or from the mapping. */
function lackOfField(entry: FileEntry, file: FileSource, { records }: FileSample, given: string[]): Lack | undefined {
  for (const [field, paths] of Object.entries(entry.fields)) {
    const name = paths.find(
      (path) => !given.includes(path) && records.every((record) => valueAt(record, path) === undefined),
    );
    if (name === undefined) continue;
    const names = [...namesIn(records), ...given];
    const mapped = Object.values(entry.fields).flat();
    const others = names.filter((other) => !mapped.includes(other));
    const isNeeded = ['vehicle', 'id', 'time', 'start'].includes(field);
    const isSure = isNeeded || nearMatches(name, others).length > 0;
    const advice = suggest(name, isSure && others.length > 0 ? others : names, 'It has');
    return lackIn(file, `fields.${field}`, name, advice, isSure);
  }
  return undefined;
}

function lackIn({ path }: FileSource, key: string, name: string, advice: string, isSure = true): Lack {
  return { message: `${key} is ${JSON.stringify(name)}, which ${path} does not have. ${advice}`, isSure };
}

function namesIn(records: object[]): string[] {
  return [...new Set(records.flatMap((record) => [...flatten(record).keys()]))];
}
