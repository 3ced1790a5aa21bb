import type { Hour, HourRange } from '../../time';
import type { Listing, Partition } from '../lake';
import { holds } from '../paths/date-parts';
import { ALL_TIME } from '../paths/place';
import type { Store } from '../store';
import { sortByPath, walk, type Search } from './walk';

const STRAY_EXAMPLES = 20;

interface Options {
  limit?: number;
  byDay: boolean;
  continues?: boolean;
}

/** An hour's own folder is not opened: that it is there makes the partition. */
export async function listPartitions(store: Store, range: HourRange, options: Options): Promise<Listing> {
  const { limit = Infinity, byDay, continues } = options;
  const found = new Map<Hour, Partition>();
  const strays: Listing['strays'] = { count: 0, examples: [] };
  const firstDay = continues ? range.from : `${range.from.slice(0, 11)}00`;

  function add(hour: Hour, prefixes: string[], isDay: boolean): void {
    const known = found.get(hour);
    const partition: Partition = { hour, prefixes: prefixes.reduce(addPrefix, known?.prefixes ?? []) };
    const hasHour = !isDay || (known !== undefined && known.wholeDay !== 'only');
    if (isDay || known?.wholeDay) partition.wholeDay = hasHour ? 'too' : 'only';
    found.set(hour, partition);
  }

  const search: Search = {
    span: { first: byDay ? firstDay : range.from, last: range.to ?? ALL_TIME.last },
    unreadable: [],
    visit(folder, dated) {
      const hoursBefore = found.size;
      const pathOf = ({ prefix }: { prefix: string }): string => folder + prefix;
      for (const [hour, members] of dated.byHour) {
        if (holds(search.span, hour) && hour >= range.from) add(hour, members.map(pathOf), false);
      }
      for (const [hour, members] of byDay ? dated.byDay : []) {
        if (holds(search.span, hour)) add(hour, members.map(pathOf), true);
      }
      if (found.size > hoursBefore && found.size >= limit) {
        const hours = [...found.keys()].sort();
        for (const hour of hours.splice(limit)) found.delete(hour);
        search.span.last = hours.at(-1) ?? '';
      }
      const ofDays = byDay ? [] : [...dated.byDay.values()].flat().map(({ entry }) => entry.name);
      const names = dated.strays.concat(ofDays);
      if (names.length > 0) {
        const paths = strays.examples.concat(names.map((name) => folder + name));
        strays.count += names.length;
        strays.examples = sortByPath(paths, (path) => path).slice(0, STRAY_EXAMPLES);
      }
    },
  };
  await walk(store, '', search);
  return {
    partitions: [...found.keys()].sort().map((hour) => found.get(hour)!),
    strays,
    unreadable: sortByPath(search.unreadable, ({ path }) => path),
  };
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
