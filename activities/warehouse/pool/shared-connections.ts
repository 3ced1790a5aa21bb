import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseError, isFault } from '../database-error';

/** `aside` is for short statements that a transaction of `main` waits for. */
export type Lane = 'main' | 'aside';

export interface Pool<Connection> {
  acquire(): Promise<Connection>;
  release(connection: Connection): void;
  /** How many connections are open, or being opened. */
  open(): number;
  label: string;
}

/** How long a limit that the server has shown is kept to. Others who share it may have left by then. */
const KEEP_LIMIT_MS = 60_000;
/** A server takes a moment to notice that a connection has closed, and another process may be about to end. */
const WAIT_FOR_FIRST_MS = 5000;
const PAUSE_MS = 100;

/**
 * Shares one pool between two lanes, within however many connections the server allows. `main` never holds them all:
 * each of its transactions would then wait for a connection on the side, and none would give one up.
 */
export class SharedConnections<Connection> {
  private readonly held = { main: 0, aside: 0 };
  private readonly waiting: Array<() => void> = [];
  private shown = { room: Infinity, untilMs: 0 };

  constructor(
    private readonly mainRoom: number,
    private readonly pool: Pool<Connection>,
  ) {}

  async acquire(lane: Lane): Promise<Connection> {
    for (let refusedSinceMs: number | undefined; ; await sleep(PAUSE_MS)) {
      if (lane === 'main' && (this.waiting.length > 0 || this.held.main >= this.room())) {
        await new Promise<void>((resolve) => this.waiting.push(resolve));
      } else this.held[lane]++;
      try {
        return await this.pool.acquire();
      } catch (error) {
        const open = this.pool.open();
        const isRefused = isFault(error, 'no_connection');
        if (isRefused) this.shown = { room: Math.max(open - 1, 1), untilMs: performance.now() + KEEP_LIMIT_MS };
        this.leave(lane);
        if (!isRefused) throw error;
        if (lane === 'aside' && open > 1 && this.held.main >= open) {
          // The transactions began before the limit was known. This one is rolled back, and begins again in its turn.
          throw new DatabaseError('contention', error.reason, this.pool.label, error.advice);
        }
        // One of this process's own connections will come free, unless the other lane has them all and waits for this.
        if (open > this.held[lane === 'main' ? 'aside' : 'main']) continue;
        refusedSinceMs ??= performance.now();
        if (performance.now() - refusedSinceMs > WAIT_FOR_FIRST_MS) throw error;
      }
    }
  }

  release(lane: Lane, connection: Connection): void {
    this.pool.release(connection);
    this.leave(lane);
  }

  private leave(lane: Lane): void {
    this.held[lane]--;
    while (this.waiting.length > 0 && this.held.main < this.room()) {
      this.held.main++;
      this.waiting.shift()!();
    }
  }

  private room(): number {
    return performance.now() < this.shown.untilMs ? Math.min(this.shown.room, this.mainRoom) : this.mainRoom;
  }
}
