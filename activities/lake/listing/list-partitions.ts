import type { Hour, HourRange } from '../../time';
import { addPrefix } from './add-prefix';
import { holds } from '../paths/date-parts';
import type { Listing } from '../lake';
import { ALL_TIME } from '../paths/place';
import { sortByPath } from './sort-by-path';
import type { Store } from '../store';
import { walk, type Search } from './walk';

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
