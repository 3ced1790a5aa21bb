import { FleetmeterError } from '../../activities/errors';
import { describeVersionedTable, partitionHourOf, samplePartitions, spread } from '../../activities/lake';
import type { Lake, LakeFile, Listing } from '../../activities/lake';
import { parseMapping, type MappingSettings } from '../../activities/mapping';
import type { FileSource } from '../../activities/reading';
import { EVERY_HOUR } from '../../activities/time';

const MAX_FAMILIES = 40;
const PLACES_IN_FAMILY = 4;
/** Files that follow each other show hops between snapshots, and vehicles that drive at the same time. */
const MAX_NEIGHBOURS = 8;
const BYTES_OF_NEIGHBOURS = 8 * 1024 * 1024;
const FILES_SEARCHED = 500;
const PAPER =
  /(^|\/)(read_?me|licen[cs]e|copying|changelog|citation)(\.\w+)?$|\.(md|rst|pdf|docx?|rtf|png|jpe?g|gif|svg|py|r|ipynb|sh|ya?ml)$/i;

/** Files whose paths differ only in their numbers, and so are likely to be of one kind. */
export interface Family {
  /** The path with a `*` for each number. */
  glob: string;
  paths: string[];
  /** Those that are opened, the newest first. */
  sampled: FileSource[];
  /** More of them, for a search after something rare. */
  more: FileSource[];
}

export interface Survey extends Listing {
  families: Family[];
  /** Documents, pictures and scripts, which are not opened. */
  papers: Family[];
  /** The globs of the files that the user has left out. */
  skipped: string[];
}

/** The layout of a lake, and some files of every kind from all of its span. */
export async function surveyLake(whole: Lake, skipped: string[] = []): Promise<Survey> {
  const { files: entries } = parseMapping({ files: skipped.map((match) => ({ match })) }, '--skip is wrong');
  const holdsNothing = (path: string): boolean => entries.some(({ matches }) => matches(path));
  const lake = whole.withOptions({ partitions: 'none', holdsNothing });
  const listing = await lake.listPartitions(EVERY_HOUR);
  if (listing.versionedTable)
    throw new FleetmeterError(`${describeVersionedTable(listing.versionedTable)} Nothing was written.`);
  const files = (await samplePartitions(lake, listing.partitions)).filter(({ bytes }) => bytes > 0);
  if (files.length === 0) {
    const [fault] = listing.unreadable;
    throw new FleetmeterError(
      fault
        ? `Cannot read ${fault.path}: ${fault.reason}.`
        : `The lake ${lake.location} has no files with anything in them.`,
    );
  }

  const byGlob = new Map<string, LakeFile[]>();
  for (const file of files) {
    const glob = globOf(file.path);
    if (!byGlob.get(glob)?.push(file)) byGlob.set(glob, [file]);
  }
  const chosen = new Set(mostVaried([...byGlob.keys()].filter((glob) => !PAPER.test(glob))));
  function sourceOf({ path, bytes }: LakeFile): FileSource {
    return { path, bytes, read: () => lake.read(path), openRanges: () => lake.openRanges(path) };
  }
  const families = [...byGlob].map(([glob, members]) => ({
    glob,
    paths: members.map(({ path }) => path),
    sampled: chosen.has(glob) ? withNeighbours(members, chosen.size).map(sourceOf).toReversed() : [],
    more: spread(members, Math.ceil(FILES_SEARCHED / chosen.size) + 1).map(sourceOf),
  }));
  const papers = families.filter(({ glob }) => PAPER.test(glob));
  return { ...listing, families: families.filter((family) => !papers.includes(family)), papers, skipped };
}

/** The least that lets a run find these files. */
export function partitionsFor(paths: string[]): MappingSettings['partitions'] {
  if (paths.some((path) => partitionHourOf(path, { partitions: 'day' }) === null)) return 'none';
  return paths.some((path) => partitionHourOf(path) === null) ? 'day' : undefined;
}

function withNeighbours(files: LakeFile[], families: number): LakeFile[] {
  const bytes = files.reduce((sum, file) => sum + file.bytes, 0) / files.length;
  const affordable = Math.floor(BYTES_OF_NEIGHBOURS / (families * PLACES_IN_FAMILY * bytes));
  const run = Math.max(families > PLACES_IN_FAMILY ? 1 : 2, Math.min(affordable, MAX_NEIGHBOURS));
  const starts = spread([...files.keys()].slice(0, Math.max(1, files.length - run + 1)), PLACES_IN_FAMILY);
  return [...new Set(starts.flatMap((start) => files.slice(start, start + run)))];
}

function globOf(path: string): string {
  return escapeGlob(path)
    .replace(/[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|(?=[a-f]*\d)[\da-f]{12,}/gi, '0')
    .replace(/\d(?:[\d:.TZ_+%-]*\d)?Z?/g, '*');
}

/** Any one character stands for each that a glob would take for its own. */
function escapeGlob(text: string): string {
  return text.replace(/[*[\]{}()!\\|"^$]/g, '?');
}

/** Where each vehicle makes a family of its own, the one file of breaks must not be crowded out. */
function mostVaried(globs: string[]): string[] {
  const wordsOf = (glob: string): string[] => glob.toLowerCase().match(/\p{L}{3,}/gu) ?? [];
  const counts = new Map<string, number>();
  for (const word of globs.flatMap(wordsOf)) counts.set(word, (counts.get(word) ?? 0) + 1);
  const commonness = (glob: string): number => wordsOf(glob).reduce((sum, word) => sum + counts.get(word)!, 0);
  const sorted = globs.toSorted((a, b) => commonness(a) - commonness(b));
  return [...sorted.slice(0, MAX_FAMILIES / 2), ...spread(sorted.slice(MAX_FAMILIES / 2), MAX_FAMILIES / 2)];
}
