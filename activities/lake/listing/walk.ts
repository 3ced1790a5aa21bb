import { UnreadableFileError } from '../../errors';
import type { PathProblem } from '../lake';
import { splitPath } from '../paths/partition-of';
import { placeOf, type Place } from '../paths/place';
import type { Entry, ListHints, Store } from '../store';
import { dateEntries, type DatedEntries } from './date-entries';

const FOLDERS_AT_ONCE = 8;

export interface Search {
  /** Whether a folder can hold what is sought. The visitor may want less as it learns more. */
  wants(place: Place, folder: string): boolean;
  unreadable: PathProblem[];
  visit(folder: string, dated: DatedEntries): void;
}

interface Stop {
  folder: string;
  place: Place;
  namePrefix: string;
  problem?: string;
}

/** Shows a search each folder above the hours, from `prefix` down, that it wants. */
export async function walk(store: Store, prefix: string, search: Search): Promise<void> {
  const start = splitPath(prefix);
  // A stack with the earliest on top, so that a search for the first few hours narrows soon.
  const stack: Stop[] = [{ folder: start.folder, place: placeOf(start.folder), namePrefix: start.name }];
  while (stack.length > 0) {
    const stops = stack.splice(-FOLDERS_AT_ONCE).filter(({ place, folder }) => search.wants(place, folder));
    const listings = await Promise.all(stops.map((stop) => listOrNote(store, stop, search.unreadable)));
    stops.forEach(({ folder, place, namePrefix }, index) => {
      const dated = dateEntries(listings[index] ?? [], place);
      search.visit(folder, dated);
      for (const { entry, place: inner } of dated.folders.toReversed()) {
        const path = `${folder}${entry.name}/`;
        if (!entry.name.startsWith(namePrefix) || !search.wants(inner, path)) continue;
        stack.push({ folder: path, place: inner, namePrefix: '', problem: entry.problem });
      }
    });
  }
}

/** A folder's entries, or none and a note in `unreadable`. */
export async function listOrNote(
  store: Store,
  { folder, problem, namePrefix, deep }: { folder: string; problem?: string } & ListHints,
  unreadable: PathProblem[],
): Promise<readonly Entry[]> {
  try {
    if (problem === undefined) return await store.list(folder, { namePrefix, deep });
  } catch (error) {
    if (!(error instanceof UnreadableFileError)) throw error;
    problem = error.message;
  }
  unreadable.push({ path: folder.slice(0, -1) || '.', reason: problem });
  return [];
}

/** A sorted copy in which numbers compare as numbers, so that minute 9 comes before minute 10 in any locale. */
export function sortByPath<Item>(items: readonly Item[], pathOf: (item: Item) => string): Item[] {
  return items
    .map((item) => {
      const path = pathOf(item);
      // The path itself settles ties, such as 06 and 6.
      return { item, key: `${path.replace(/\d+/g, (digits) => digits.padStart(20, '0'))}\0${path}` };
    })
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ item }) => item);
}
