import { setTimeout as sleep } from 'node:timers/promises';
import {
  ApplicationFailure,
  CancelledFailure,
  TerminatedFailure,
  WorkflowFailedError,
  type WorkflowHandle,
} from '@temporalio/client';
import { FleetmeterError, messageOf } from '../../activities/errors';
import type { ingest } from '../../workflows/ingest';
import type { IngestResult, Progress } from '../../workflows/types';
import { formatCount, plural } from '../cli/format';
import { tell } from '../cli/terminal';

/** With no worker to act on it, a cancellation would be waited for without end. It stays requested all the same. */
const CANCEL_WITHIN_MS = 15_000;

export interface RunOutcome {
  /** Null for a run that broke off without one. */
  result: IngestResult | null;
  /** Why the run failed, or null. */
  error: string | null;
}

/** Shows progress until the run ends, and cancels it when `interrupted` resolves. */
export async function followRun(
  handle: WorkflowHandle<typeof ingest>,
  interrupted: Promise<void>,
): Promise<RunOutcome> {
  const display = progressDisplay();
  const ended = new AbortController();
  void poll(handle, display, ended.signal).catch(() => undefined);
  const cancelling = interrupted.then(async (): Promise<never> => {
    ended.signal.throwIfAborted();
    display.note('Cancelling the workflow...');
    await Promise.race([handle.cancel().then(() => sleep(CANCEL_WITHIN_MS)), sleep(CANCEL_WITHIN_MS)]);
    throw cancelled();
  });
  try {
    return { result: await Promise.race([handle.result(), cancelling]), error: null };
  } catch (error) {
    if (error instanceof FleetmeterError) throw error;
    if (!(error instanceof WorkflowFailedError)) {
      throw new FleetmeterError(
        `Lost touch with Temporal (${messageOf(error)}). The run may still go on there; running the command again is safe.`,
      );
    }
    const { cause } = error;
    if (cause instanceof CancelledFailure) throw cancelled();
    if (cause instanceof TerminatedFailure) {
      throw new FleetmeterError(
        `The run was terminated in Temporal: ${messageOf(cause).replace(/\.$/, '')}. What it loaded is kept: run the same command again to go on.`,
      );
    }
    const result = cause instanceof ApplicationFailure ? (cause.details?.[0] as IngestResult | undefined) : undefined;
    if (!result) throw new FleetmeterError(messageOf(cause ?? error));
    return { result, error: messageOf(cause) };
  } finally {
    ended.abort();
    display.clear();
  }
}

function cancelled(): FleetmeterError {
  return new FleetmeterError('The run was cancelled. What it loaded is kept: run the same command again to go on.');
}

async function poll(handle: WorkflowHandle, display: ProgressDisplay, signal: AbortSignal): Promise<void> {
  const told = new Set<string>();
  for (;;) {
    await sleep(display.everyMs, undefined, { signal });
    // A poll that fails costs one update; the run's result has its own connection to the truth.
    const [progress, description] = await Promise.all([
      handle.query<Progress | null>('progress').catch(() => null),
      handle.describe().catch(() => null),
    ]);
    signal.throwIfAborted();
    for (const { lastFailure } of description?.raw.pendingActivities ?? []) {
      const reason = lastFailure?.message;
      if (!reason || told.has(reason)) continue;
      told.add(reason);
      display.note(`Trying again after: ${reason}`);
    }
    if (progress) display.show(progress);
  }
}

const BAR_WIDTH = 20;
const CLEAR_LINE = '\r\u001b[K';

interface ProgressDisplay {
  everyMs: number;
  show(progress: Progress): void;
  /** A line that stays. */
  note(line: string): void;
  clear(): void;
}

/** A bar that redraws itself on a terminal, and plain lines elsewhere. Both on standard error. */
function progressDisplay(): ProgressDisplay {
  const { stderr } = process;
  if (stderr.isTTY && process.env.TERM !== 'dumb') {
    const clear = (): void => void stderr.write(CLEAR_LINE);
    return {
      everyMs: 300,
      show(progress) {
        const { text, share } = describe(progress);
        const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
        stderr.write(CLEAR_LINE + `${bar} ${text}`.slice(0, (stderr.columns || 80) - 1));
      },
      note(line) {
        clear();
        tell(line);
      },
      clear,
    };
  }
  let last = '';
  return {
    everyMs: 2000,
    show(progress) {
      const { text } = describe(progress);
      if (text !== last) tell((last = text));
    },
    note: tell,
    clear: () => undefined,
  };
}

function describe({ phase, hours, periods, files, events }: Progress): { text: string; share: number } {
  if (phase === 'listing') return { text: 'Listing the hours', share: 0 };
  const { done, total } = phase === 'loading' ? hours : periods;
  const text =
    phase === 'loading'
      ? `Loading: ${total > 0 ? `${formatCount(done)} of ${plural(total, 'hour')}, ` : ''}${plural(files.loaded, 'file')}, ${plural(events.read, 'event')}`
      : total === 0
        ? 'Finding the periods to measure'
        : `Measuring: ${formatCount(done)} of ${plural(total, 'period')}`;
  return { text, share: total > 0 ? Math.min(done / total, 1) : 0 };
}
