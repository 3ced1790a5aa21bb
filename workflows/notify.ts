import {
  defineSignal,
  getExternalWorkflowHandle,
  isCancellation,
  log,
  setHandler,
  startChild,
  workflowInfo,
} from '@temporalio/workflow';
import type { Notice } from '../activities/nights';
import { anyWorker } from './activities';
import { reasonOf } from './fan-out';

const SEND_WITHIN_MS = 86_400_000;
/** A notice that has spent its day behind others still gets so long. */
const LAST_TRY_MS = 600_000;
const TRIES_TO_QUEUE = 5;

const noticeSignal = defineSignal<[Notice]>('notice');

/** Notices arrive in order, because a task queue has one `notify` at a time: this starts it, or hands it the notice. */
export async function queueNotice(notice: Notice): Promise<void> {
  const workflowId = `${workflowInfo().taskQueue}-notices`;
  for (let tries = 1; ; tries++) {
    try {
      await startChild(notify, {
        workflowId,
        args: [notice],
        staticSummary: `Send the notice ${notice.event}, and any that follow it`,
        parentClosePolicy: 'ABANDON',
      }).catch(() => getExternalWorkflowHandle(workflowId).signal(noticeSignal, notice));
      return;
    } catch (error) {
      // It may have ended between the two.
      if (tries === TRIES_TO_QUEUE) throw error;
    }
  }
}

/** Sends a notice, and then each that has come meanwhile. It tries each for a day, and fails at the end if one was lost. */
export async function notify(first: Notice): Promise<void> {
  const queue = [{ notice: first, atMs: Date.now() }];
  setHandler(noticeSignal, (notice) => void queue.push({ notice, atMs: Date.now() }));
  const failures: unknown[] = [];
  for (const { notice, atMs } of queue) {
    try {
      await anyWorker(
        'Send the notice',
        { maximumAttempts: Infinity, maximumInterval: '10 minutes' },
        { scheduleToCloseTimeout: Math.max(atMs + SEND_WITHIN_MS - Date.now(), LAST_TRY_MS) },
      ).sendNotice(notice);
    } catch (error) {
      if (isCancellation(error)) throw error;
      log.warn(`The notice ${notice.event} was not sent: ${reasonOf(error)}`);
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}
