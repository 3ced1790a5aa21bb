import type { HourRange, Lake, Listing } from '../lake/lake';

/** An hour costs six events of history, so a page stays well below the size at which a workflow should start afresh. */
const HOURS_PER_PAGE = 300;
/** Long paths must not carry a page near Temporal's limit of 2 MiB for a payload. */
const MAX_PAGE_CHARS = 128 * 1024;
const MAX_UNREADABLE = 10;

export interface HourPage extends Listing {
  /** The rest of the range, or null on the last page. */
  rest: HourRange | null;
  /** The hours of the whole range. Like `strays` and `unreadable`, it is complete on the first page only. */
  total: number;
}

export async function listHourPage(lake: Lake, range: HourRange, first: boolean): Promise<HourPage> {
  const { partitions, strays, unreadable } = await lake.listPartitions(range, first ? undefined : HOURS_PER_PAGE + 1);
  let size = 0;
  for (let chars = 0; size < Math.min(partitions.length, HOURS_PER_PAGE) && chars < MAX_PAGE_CHARS; size++) {
    chars += JSON.stringify(partitions[size]).length;
  }
  const next = partitions[size];
  return {
    partitions: partitions.slice(0, size),
    rest: next ? { from: next.hour, to: range.to } : null,
    total: partitions.length,
    strays,
    unreadable: unreadable.slice(0, MAX_UNREADABLE),
  };
}
