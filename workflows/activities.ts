import { ActivityCancellationType, proxyActivities, type ActivityOptions } from '@temporalio/workflow';
import type { Activities } from '../activities';

const OPTIONS = {
  // Activities heartbeat every second, so a dead worker shows at once however long an hour may take.
  heartbeatTimeout: '15 seconds',
  startToCloseTimeout: '12 hours',
  // Ten attempts span two and a half minutes: enough for a database to restart or fail over.
  retry: { initialInterval: '1 second', backoffCoefficient: 2, maximumInterval: '30 seconds', maximumAttempts: 10 },
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
} satisfies ActivityOptions;

/** The activities, labelled with `summary` in the Web UI. */
export function activities(
  summary: string,
  { maximumAttempts } = OPTIONS.retry as { maximumAttempts: number },
): Activities {
  return proxyActivities<Activities>({ ...OPTIONS, retry: { ...OPTIONS.retry, maximumAttempts }, summary });
}
