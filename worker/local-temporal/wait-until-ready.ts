import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { TetheredProcess } from '../programs';
import type { ServerPorts } from './dev-server-arguments';

const TIMEOUT_MS = 60_000;
const REQUEST_TIMEOUT_MS = 2000;
const POLL_MS = 10;

/**
 * Waits until the server serves the default namespace and its Web UI serves pages. The CLI's banner is no sign of this:
 * it comes up to twice as late. Asking on two ports also keeps a stranger on one of them from passing for this server.
 */
export async function waitUntilReady(
  server: TetheredProcess,
  ports: ServerPorts,
): Promise<'ready' | 'exited' | 'timed out'> {
  let exited = false;
  const exit = server.exited.then(() => {
    exited = true;
    return false;
  });
  const deadlineMs = performance.now() + TIMEOUT_MS;
  const isReady = async (): Promise<boolean> =>
    (await answers(ports.http, '/api/v1/namespaces/default')) && answers(ports.ui, '/');

  while (!(await Promise.race([isReady(), exit]))) {
    if (exited) return 'exited';
    if (performance.now() > deadlineMs) return 'timed out';
    await sleep(POLL_MS);
  }
  return 'ready';
}

// node:http rather than fetch, which takes tens of milliseconds to load.
function answers(port: number, path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const request = get({ host: '127.0.0.1', port, path, agent: false, timeout: REQUEST_TIMEOUT_MS });
    request.on('response', (response) => resolve(response.resume().statusCode === 200));
    request.on('timeout', () => request.destroy()).on('error', () => resolve(false));
  });
}
