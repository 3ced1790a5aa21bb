import { FleetmeterError } from './errors';
import { postNotice, type Notice } from './nights';
import type { Attempt } from './runtime';

/** Posts a notice to the worker's URL. The SDK logs each attempt that fails. */
export async function sendNotice({ notifyUrl, signal }: Attempt, notice: Notice): Promise<void> {
  if (!notifyUrl)
    throw new FleetmeterError('This worker has no FLEETMETER_NOTIFY_URL to send a notice to.', { retryable: true });
  await postNotice(notifyUrl, notice, signal);
}
