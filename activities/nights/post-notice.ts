import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { codeOf, FleetmeterError } from '../errors';
import { HOUR_MS } from '../time';
import { chooseProxy } from './choose-proxy';
import type { Notice } from './notice';
import { isTeamsConnector, noticeRequest } from './notice-body';
import { isSuccess, postJson, TunnelRefusedError } from './post-json';

const POST_WITHIN_MS = 20_000;
/** A notice is tried for a day, and a server that asks for longer would use that up. */
const MAX_RETRY_AFTER_MS = HOUR_MS;

/** The URL is a secret, and so is a proxy's: no error repeats any of them, nor what the server said. */
export async function postNotice(secretUrl: string, notice: Notice, signal: AbortSignal): Promise<void> {
  const { url, body } = noticeRequest(new URL(secretUrl), notice);
  const proxy = chooseProxy(url, process.env);
  const route = proxy ? ` through the proxy in ${proxy.variable}` : '';
  const failure = (reason: string, answer?: IncomingMessage): FleetmeterError =>
    new FleetmeterError(`The notice could not be sent to FLEETMETER_NOTIFY_URL${route}: ${reason}.`, {
      retryable: true,
      retryAfterMs: answer && retryAfterMs(answer),
    });

  const timeout = AbortSignal.timeout(POST_WITHIN_MS);
  const answer = await postJson(url, body, { proxy: proxy?.url, signal: AbortSignal.any([signal, timeout]) }).catch(
    (error: unknown) => {
      if (error instanceof TunnelRefusedError) throw failure(`the proxy refused, with ${error.message}`, error.answer);
      throw failure(timeout.aborted ? 'no answer' : (codeOf(error) ?? 'no connection'));
    },
  );
  const status = await statusOfRefusal(url, answer);
  answer.destroy();
  if (status) throw failure(`HTTP status ${status}`, answer);
}

/** The status with which a hook refused the notice, if it did. */
export async function statusOfRefusal(hook: URL, answer: IncomingMessage): Promise<string | undefined> {
  if (!isSuccess(answer)) return String(answer.statusCode);
  if (!isTeamsConnector(hook)) return undefined;
  // A connector of Teams answers 200 even when it is throttled, and gives the real status in its text.
  return /returned HTTP error (\d{3})/.exec(await text(answer).catch(() => ''))?.[1];
}

/** The wait that the server asks for, as seconds or as a date. A date is read by the server's own clock. */
function retryAfterMs({ headers: { 'retry-after': value = '', date = '' } }: IncomingMessage): number | undefined {
  const waitMs = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : dateMs(value) - (dateMs(date) || Date.now());
  return waitMs > 0 ? Math.min(Math.ceil(waitMs), MAX_RETRY_AFTER_MS) : undefined;
}

/** HTTP's dates begin with the weekday and are in GMT, though the oldest form does not say so. */
function dateMs(value: string): number {
  return /^[A-Z][a-z]{2}/.test(value) ? Date.parse(value.endsWith('GMT') ? value : `${value} GMT`) : NaN;
}
