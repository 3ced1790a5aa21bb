import type { RecordBatch } from '../reading';
import { formatMinute, type Hour, type Span } from '../time';
import { counted } from '../warehouse/status';
import { likelyTimes, MISDATED_BEYOND_MS, type FileNotes } from '../warehouse/writing';

/** Watches one file for fixes that are dated far from its partition, or at a time when no fleet can have sent them. */
export class FarDates {
  private readonly likely: Span;
  private count = 0;
  private first = '';

  constructor(hour: Hour) {
    this.likely = likelyTimes(hour);
  }

  async *watch(batches: AsyncIterable<RecordBatch>): AsyncGenerator<RecordBatch> {
    for await (const batch of batches) {
      this.search(batch);
      yield batch;
    }
  }

  /** To be asked after the last batch. */
  get notes(): FileNotes {
    if (this.count === 0) return {};
    return { far_from_path_date: `${counted(this.count, 'fix', 'fixes')}, such as ${this.first}` };
  }

  private search({ fixes: { atMs, lagMs, vehicle }, vehicles }: RecordBatch): void {
    const { startMs, finishMs } = this.likely;
    for (let row = 0; row < atMs.length; row++) {
      if (atMs[row]! >= startMs && atMs[row]! <= finishMs) continue;
      // A fix that is far from its own event has a warning of its own.
      if (Math.abs(lagMs[row]!) > MISDATED_BEYOND_MS || this.count++ > 0) continue;
      this.first = `that of vehicle ${vehicles[vehicle[row]!]!.id} at ${formatMinute(atMs[row]!)} UTC`;
    }
  }
}
