import type { Hour, HourRange } from '../../time';
import type { Listing } from '../lake';
import { holds } from '../paths/date-parts';
import { ALL_TIME } from '../paths/place';
import type { Store } from '../store';
import { sortByPath, walk, type Search } from './walk';

const STRAY_EXAMPLES = 20;

/** An hour's own folder is not opened: that it is there makes the partition. */
export async function listPartitions(store: Store, range: HourRange, limit = Infinity): Promise<Listing> {
  const prefixesByHour = new Map<Hour, string[]>();
  const strays: Listing['strays'] = { count: 0, examples: [] };
  const search: Search = {
    span: { first: range.from, last: range.to ?? ALL_TIME.last },
    unreadable: [],
    visit(folder, dated) {
      const hoursBefore = prefixesByHour.size;
      for (const [hour, members] of dated.byHour) {
        if (!holds(search.span, hour)) continue;
        const prefixes = members.map(({ prefix }) => folder + prefix);
        prefixesByHour.set(hour, prefixes.reduce(addPrefix, prefixesByHour.get(hour) ?? []));
      }
      if (prefixesByHour.size > hoursBefore && prefixesByHour.size >= limit) {
        const hours = [...prefixesByHour.keys()].sort();
        for (const hour of hours.splice(limit)) prefixesByHour.delete(hour);
        search.span.last = hours.at(-1) ?? '';
      }
      if (dated.strays.length > 0) {
        const paths = strays.examples.concat(dated.strays.map((name) => folder + name));
        strays.count += dated.strays.length;
        strays.examples = sortByPath(paths, (path) => path).slice(0, STRAY_EXAMPLES);
      }
    },
  };
  await walk(store, '', search);
  return {
    partitions: [...prefixesByHour.keys()].sort().map((hour) => ({ hour, prefixes: prefixesByHour.get(hour) ?? [] })),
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
