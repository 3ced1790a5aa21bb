import type { Listing } from './lake';
import type { Attempt } from './runtime';
import type { HourRange } from './time';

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
}

export interface HourPage extends Listing {
  /** The rest of the range, or null on the last page. */
  rest: HourRange | null;
  total: number;
}

/** A page of the hours that the lake has in a range. */
export async function listHours({ lake }: Attempt, request: HourPageRequest): Promise<HourPage> {
  const { range, limit, survey, runId } = request;
  const view = runId === undefined ? lake : lake.forRun(runId);
  const { partitions, strays, unreadable } = await view.listPartitions(range, survey ? undefined : limit + 1, !survey);
  let size = 0;
  for (let chars = 0; size < Math.min(partitions.length, limit) && chars < MAX_PAGE_CHARS; size++) {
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
