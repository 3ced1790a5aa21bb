import { AsyncLocalStorage } from 'node:async_hooks';
import { FleetmeterError } from '../errors';
import type { Lake } from '../lake';
import type { Roads } from '../roads';
import { isQueueing, onStatement, type Warehouse } from '../warehouse';
import type { Resources } from './resources';

/** A listing shows no progress until it ends, and may have years of a bucket to go through. */
const LISTING_PATIENCE = 10;

const current = new AsyncLocalStorage<StallWatch>();
/** When any attempt last sent a statement to each warehouse. */
const lastStatementMs = new WeakMap<Warehouse, number>();

/** Ends an attempt that has neither sent a statement, nor got bytes from the lake, nor matched a road for some time. */
export class StallWatch {
  private readonly stalled = new AbortController();
  readonly signal: AbortSignal = this.stalled.signal;
  private lastMs = Date.now();
  private readonly waits = new Set<{ what: string; patience: number }>();

  constructor(
    private readonly resources: Resources,
    private readonly limitMs: number,
  ) {
    const { warehouse } = resources;
    if (lastStatementMs.has(warehouse)) return;
    lastStatementMs.set(warehouse, 0);
    // An attempt sends one statement after another, so each shows that the one before it was answered.
    onStatement(warehouse, () => {
      const watch = current.getStore();
      if (watch) lastStatementMs.set(warehouse, (watch.lastMs = Date.now()));
    });
  }

  run<T>(work: (watched: Resources) => Promise<T>): Promise<T> {
    const { lake, roads } = this.resources;
    const watched: Resources = { ...this.resources, lake: this.watchLake(lake) };
    if (typeof roads === 'object') {
      const match: Roads['match'] = (...args) => this.wait('the road engine', roads.match(...args), LISTING_PATIENCE);
      watched.roads = Object.assign(Object.create(roads) as Roads, { match });
    }
    return new Promise((resolve, reject) => {
      this.signal.addEventListener('abort', () => reject(this.signal.reason as Error));
      current.run(this, work, watched).then(resolve, reject);
    });
  }

  check(): void {
    const { warehouse } = this.resources;
    const [wait] = this.waits;
    // One that queues for a connection waits for the others, and not for the database.
    const lastMs = Math.max(this.lastMs, isQueueing(warehouse) ? lastStatementMs.get(warehouse)! : 0);
    const silentMs = Date.now() - lastMs;
    if (silentMs < this.limitMs * (wait?.patience ?? 1)) return;
    const what = wait?.what ?? `the database ${warehouse.label}`;
    const message = `No progress for ${Math.round(silentMs / 1000)} s: ${what} does not answer. Check that it is running, and neither frozen nor cut off.`;
    this.stalled.abort(new FleetmeterError(message, { retryable: true }));
  }

  private async wait<T>(what: string, pending: Promise<T>, patience = 1): Promise<T> {
    const wait = { what, patience };
    this.waits.add(wait);
    try {
      return await pending;
    } finally {
      this.waits.delete(wait);
      this.lastMs = Date.now();
    }
  }

  private watchLake(lake: Lake): Lake {
    const wait = <T>(pending: Promise<T>, patience?: number): Promise<T> =>
      this.wait(`the lake ${lake.location}`, pending, patience);
    return {
      ...lake,
      listPartitions: (...args) => wait(lake.listPartitions(...args), LISTING_PATIENCE),
      listFiles: (...args) => wait(lake.listFiles(...args), LISTING_PATIENCE),
      file: (path) => wait(lake.file(path)),
      async *read(path) {
        const chunks = lake.read(path)[Symbol.asyncIterator]();
        try {
          for (let next = await wait(chunks.next()); !next.done; next = await wait(chunks.next())) yield next.value;
        } finally {
          await chunks.return?.();
        }
      },
      async openRanges(path) {
        const ranges = await wait(lake.openRanges(path));
        return { ...ranges, read: (start, end) => wait(ranges.read(start, end)) };
      },
      forRun: (runId) => {
        const view = lake.forRun(runId);
        return this.watchLake({
          ...lake,
          listPartitions: (...args) => view.listPartitions(...args),
          listFiles: (...args) => view.listFiles(...args),
        });
      },
    };
  }
}
