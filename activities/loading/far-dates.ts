import { partitionHourOf } from '../lake';
import type { RecordBatch } from '../reading';
import { DAY_MS, formatMinute, hourStartMs, type Span } from '../time';
import { counted } from '../warehouse/status';
import { PLAUSIBLE_TIMES } from '../warehouse/writing';

/**
 * A year's export may be named after its first day, and one of several years after the day on which it was made. A GPS
 * week rollover shifts a date by nearly twenty years.
 */
const AROUND_PATH = { beforeMs: 5 * 366 * DAY_MS, afterMs: 400 * DAY_MS };

/** Watches one file for fixes that are dated far from its path's date, or at a time when no fleet can have sent them. */
export class FarDates {
  private likely?: Span;
  private count = 0;
  private first = '';

  constructor(private readonly path: string) {}

  async *watch(batches: AsyncIterable<RecordBatch>): AsyncGenerator<RecordBatch> {
    for await (const batch of batches) {
      // The fixes of Fleetmeter's own events are compared with the times of those events instead.
      if (!batch.ofOwnEvents) this.search(batch);
      yield batch;
    }
  }

  /** To be asked after the last batch. */
  get notes(): { far_from_path_date?: string } {
    if (this.count === 0) return {};
    return { far_from_path_date: `${counted(this.count, 'fix', 'fixes')}, such as ${this.first}` };
  }

  private search({ fixes: { atMs, vehicle }, vehicles }: RecordBatch): void {
    const { startMs, finishMs } = (this.likely ??= likelyTimes(this.path));
    for (let row = 0; row < atMs.length; row++) {
      if (atMs[row]! >= startMs && atMs[row]! <= finishMs) continue;
      if (this.count++ === 0)
        this.first = `that of vehicle ${vehicles[vehicle[row]!]!.id} at ${formatMinute(atMs[row]!)} UTC`;
    }
  }
}

function likelyTimes(path: string): Span {
  const hour = partitionHourOf(path, { partitions: 'day' });
  if (hour === null) return PLAUSIBLE_TIMES;
  return {
    startMs: Math.max(PLAUSIBLE_TIMES.startMs, hourStartMs(hour) - AROUND_PATH.beforeMs),
    finishMs: Math.min(PLAUSIBLE_TIMES.finishMs, hourStartMs(hour) + AROUND_PATH.afterMs),
  };
}
