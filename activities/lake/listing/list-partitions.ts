import { UNDATED, type Hour, type HourRange } from '../../time';
import type { LakeOptions, Listing, Partition } from '../lake';
import { holds, overlap } from '../paths/date-parts';
import { ALL_TIME, placeOf } from '../paths/place';
import { tableAt } from '../paths/versioned-table';
import type { Entry, Store } from '../store';
import { sortByPath, walk, type Search } from './walk';

const STRAY_EXAMPLES = 20;

interface Options extends LakeOptions {
  limit?: number;
  continues?: boolean;
}

/** An hour's own folder is not opened: that it is there makes the partition. */
export async function listPartitions(store: Store, range: HourRange, options: Options): Promise<Listing> {
  const { limit = Infinity, partitions: layout = 'hour', holdsNothing, continues } = options;
  const byDay = layout !== 'hour';
  const seeksUndated = layout === 'none' && !continues;
  const found = new Map<Hour, Partition>();
  const listing: Listing = { partitions: [], strays: { count: 0, examples: [] }, unreadable: [] };
  const span = {
    first: byDay && !continues ? `${range.from.slice(0, 11)}00` : range.from,
    last: range.to ?? ALL_TIME.last,
  };
  let hasUndated = false;

  function add(hour: Hour, prefixes: string[], isDay: boolean): void {
    if (prefixes.length === 0) return;
    const known = found.get(hour);
    const partition: Partition = { hour, prefixes: prefixes.reduce(addPrefix, known?.prefixes ?? []) };
    const hasHour = !isDay || (known !== undefined && known.wholeDay !== 'only');
    if (isDay || known?.wholeDay) partition.wholeDay = hasHour ? 'too' : 'only';
    found.set(hour, partition);
  }

  function addStrays(paths: string[]): void {
    const { strays } = listing;
    if (paths.length === 0) return;
    strays.count += paths.length;
    strays.examples = sortByPath(strays.examples.concat(paths), (path) => path).slice(0, STRAY_EXAMPLES);
  }

  const search: Search = {
    wants: (place) => (seeksUndated && place.day === null) || overlap(place.span, span) !== null,
    unreadable: [],
    visit(folder, dated) {
      const hoursBefore = found.size;
      const isData = ({ kind, name }: Entry): boolean => kind !== 'file' || !holdsNothing?.(folder + name);
      const prefixesOf = (members: Array<{ entry: Entry; prefix: string }>): string[] =>
        members.filter(({ entry }) => isData(entry)).map(({ prefix }) => folder + prefix);
      for (const [hour, members] of dated.byHour) {
        if (holds(span, hour) && hour >= range.from) add(hour, prefixesOf(members), false);
      }
      for (const [hour, members] of byDay ? dated.byDay : []) {
        if (holds(span, hour)) add(hour, prefixesOf(members), true);
      }
      if (found.size > hoursBefore && found.size >= limit) {
        const hours = [...found.keys()].sort();
        for (const hour of hours.splice(limit)) found.delete(hour);
        span.last = hours.at(-1) ?? '';
      }
      const ofDays = byDay ? [] : [...dated.byDay.values()].flat().map(({ entry }) => entry);
      if (layout === 'none') hasUndated ||= dated.undated.some(isData);
      else
        addStrays(
          dated.undated
            .concat(ofDays)
            .filter(isData)
            .map(({ name }) => folder + name),
        );
      const table = dated.tableKind && tableAt(folder, dated.tableKind);
      if (table) listing.versionedTable ??= table;
    },
  };
  await walk(store, '', search);

  for (const folder of sortByPath(search.unreadable, ({ path }) => path)) {
    // One that may hold undated files is a failure of their partition, and is reported with its files.
    if (layout === 'none' && placeOf(folder.path).day === null) hasUndated = true;
    else listing.unreadable.push(folder);
  }
  if (seeksUndated && hasUndated) found.set(UNDATED, { hour: UNDATED, prefixes: [''], undated: true });
  const hours = [...found.keys()].sort().slice(0, limit);
  return { ...listing, partitions: hours.map((hour) => found.get(hour)!) };
}

/** Partitions pass through workflow history, so their size must not grow with the lake. */
const MAX_PREFIXES = 4;

/** A few sorted prefixes, none the start of another, that cover all that `prefixes` and `added` do. */
function addPrefix(prefixes: string[], added: string): string[] {
  if (prefixes.some((prefix) => added.startsWith(prefix))) return prefixes;
  const all = [...prefixes.filter((prefix) => !prefix.startsWith(added)), added].sort();
  if (all.length <= MAX_PREFIXES) return all;
  const longestShared = all
    .slice(1)
    .map((prefix, index) => sharedStart(prefix, all[index] ?? ''))
    .reduce((longest, shared) => (shared.length > longest.length ? shared : longest));
  return addPrefix(all, longestShared);
}

function sharedStart(a: string, b: string): string {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  // Half a surrogate pair survives neither JSON nor a URL.
  return a.slice(0, length).replace(/[\uD800-\uDBFF]$/, '');
}
