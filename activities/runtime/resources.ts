import type { Lake } from '../lake';
import type { Mapping } from '../mapping';
import type { Roads } from '../roads';
import type { Threads } from '../threads';
import type { Warehouse } from '../warehouse';

/** What a worker gives its activities. */
export interface Resources {
  lake: Lake;
  warehouse: Warehouse;
  mapping?: Mapping;
  /** `none` drops the road figures of a warehouse that has them. */
  roads?: Roads | 'none';
  threads?: Threads;
  /** Where notices are posted. A secret. */
  notifyUrl?: string;
  /** Set for the worker of one `start-workflow`, which keeps no log and is soon gone. */
  passing?: boolean;
  /** For a worker that keeps running: when it started, and when the files of its mapping and map were last written. */
  given?: { startedMs: number; mapping: number; map: number };
  /** How long an attempt may go without progress. */
  stallMs?: number;
  /** A task queue that only workers with this very setup poll. A run that begins here sends all its steps there. */
  ownQueue?: string;
}

/** What one attempt of an activity works with. */
export interface Attempt extends Resources {
  signal: AbortSignal;
}
