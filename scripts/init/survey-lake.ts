import { FleetmeterError } from '../../activities/errors';
import { samplePartitions, spread, type Lake, type LakeFile, type Listing } from '../../activities/lake';
import type { FileSource } from '../../activities/reading';
import { EVERY_HOUR } from '../../activities/time';

const MAX_FAMILIES = 40;
const FILES_PER_FAMILY = 4;
const FILES_SEARCHED = 500;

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
  /** Whether some files name only a day. */
  byDay: boolean;
  families: Family[];
}

/** The layout of a lake that was opened by days, and some files of every kind from all of its span. */
export async function surveyLake(lake: Lake): Promise<Survey> {
  const listing = await lake.listPartitions(EVERY_HOUR);
  const files = (await samplePartitions(lake, listing.partitions)).filter(({ bytes }) => bytes > 0);
  if (files.length === 0) throw nothingFound(lake.location, listing);

  const byGlob = new Map<string, LakeFile[]>();
  for (const file of files) {
    const glob = globOf(file.path);
    if (!byGlob.get(glob)?.push(file)) byGlob.set(glob, [file]);
  }
  const chosen = new Set(mostVaried([...byGlob.keys()]));
  function sourceOf({ path, bytes }: LakeFile): FileSource {
    return { path, bytes, read: () => lake.read(path), openRanges: () => lake.openRanges(path) };
  }
  const families = [...byGlob].map(([glob, members]) => ({
    glob,
    paths: members.map(({ path }) => path),
    sampled: chosen.has(glob) ? spread(members, FILES_PER_FAMILY).map(sourceOf).toReversed() : [],
    more: spread(members, Math.ceil(FILES_SEARCHED / chosen.size) + 1).map(sourceOf),
  }));
  const byDay = listing.partitions.some(({ wholeDay }) => wholeDay);
  return { ...listing, byDay, families };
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

function nothingFound(location: string, { strays, unreadable }: Listing): FleetmeterError {
  if (unreadable[0]) return new FleetmeterError(`Cannot read ${unreadable[0].path}: ${unreadable[0].reason}.`);
  if (!strays.examples[0]) return new FleetmeterError(`The lake ${location} has no files with anything in them.`);
  return new FleetmeterError(
    `No file in ${location} names its day, so no run could choose it: ${strays.examples[0]} is one. Put the date in ` +
      'each name or in a folder, with the year first, as in 2024-03-01.csv or date=2024-03-01/positions.csv.',
  );
}
