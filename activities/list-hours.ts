import type { Listing } from './lake';
import { noteVersionedTable } from './loading';
import type { Attempt } from './runtime';
import { EVERY_HOUR, type HourRange } from './time';

/** Long paths must not carry a page near Temporal's limit of 2 MiB for a payload. */
const MAX_PAGE_CHARS = 128 * 1024;
const MAX_UNREADABLE = 10;

export interface HourPageRequest {
  range: HourRange;
  /** The most hours that the page may hold. */
  limit: number;
  /** Whether to search the whole range, so that `total`, `strays` and `unreadable` are complete. */
  survey: boolean;
  /** Lets the run's later pages and loads use what this one has listed. */
  runId?: string;
  /** Set for hours outside the run's own range. The undated files are left out, since they were in that. */
  besides?: boolean;
}

export interface HourPage extends Listing {
  /** The rest of the range, or null on the last page. */
  rest: HourRange | null;
  /** How many hours there are. The undated files are none. */
  total: number;
  /** Set on a first page where the lake has undated files or strays, and in all its time no hour or day. */
  hasNoDates?: true;
}

/** A page of the hours that the lake has in a range. */
export async function listHours(attempt: Attempt, request: HourPageRequest): Promise<HourPage> {
  const { lake } = attempt;
  const { range, limit, survey, runId, besides } = request;
  const view = runId === undefined ? lake : lake.forRun(runId);
  const listing = await view.listPartitions(range, survey ? undefined : limit + 1, !survey);
  const { strays, unreadable } = listing;
  const dated = listing.partitions.filter(({ undated }) => !undated);
  const partitions = besides ? dated : listing.partitions;
  const isFirst = survey && !besides;
  if (isFirst) await noteVersionedTable(attempt, range, listing);
  const mayHaveNoDates = isFirst && dated.length === 0 && partitions.length + strays.count > 0;
  const hasNoDates =
    mayHaveNoDates && (await view.listPartitions(EVERY_HOUR, 2)).partitions.every(({ undated }) => undated);
  let size = 0;
  for (let chars = 0; size < Math.min(partitions.length, limit) && chars < MAX_PAGE_CHARS; size++) {
    chars += JSON.stringify(partitions[size]).length;
  }
  const next = partitions[size];
  return {
    partitions: partitions.slice(0, size),
    rest: next ? { from: next.hour, to: range.to } : null,
    total: dated.length,
    ...(hasNoDates && { hasNoDates }),
    strays,
    unreadable: unreadable.slice(0, MAX_UNREADABLE),
  };
}
