import { codeOf, FleetmeterError } from '../errors';
import type { Notice } from './notice';

const POST_WITHIN_MS = 20_000;

/** The URL is a secret, so no error repeats any of it, nor what the server said. */
export async function postNotice(secretUrl: string, notice: Notice, signal: AbortSignal): Promise<void> {
  const url = new URL(secretUrl);
  const login = url.username && Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64');
  url.username = url.password = '';
  const reason = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(login && { authorization: `Basic ${login}` }) },
    body: JSON.stringify(notice),
    // A redirect would be followed with GET, and its answer would pass for a delivery.
    redirect: 'manual',
    signal: AbortSignal.any([signal, AbortSignal.timeout(POST_WITHIN_MS)]),
  }).then(
    async (response) => (await response.body?.cancel(), response.ok ? null : `HTTP status ${response.status}`),
    (error: Error) => codeOf(error.cause) ?? (error.name === 'TimeoutError' ? 'no answer' : 'no connection'),
  );
  if (reason)
    throw new FleetmeterError(`The notice could not be sent to FLEETMETER_NOTIFY_URL: ${reason}.`, { retryable: true });
}
