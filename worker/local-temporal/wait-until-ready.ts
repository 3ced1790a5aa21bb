import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { TetheredProcess } from './spawn-tethered';

const TIMEOUT_MS = 60_000;
const POLL_MS = 5;

/** Waits until the server serves the default namespace, and its Web UI answers. */
export async function waitUntilReady(
  server: TetheredProcess,
  uiUrl: string,
): Promise<'ready' | 'exited' | 'timed out'> {
  let timer: NodeJS.Timeout | undefined;
  let waiting = true;
  const poll = async (): Promise<'ready' | 'exited'> => {
    // Until the banner says that this server holds the ports, an answer could come from another.
    if (!(await server.prints(/UI: +http/))) return 'exited';
    while (waiting && !(await answers(`${uiUrl}/api/v1/namespaces/default`))) await sleep(POLL_MS);
    return 'ready';
  };
  try {
    return await Promise.race([
      poll(),
      server.exited.then(() => 'exited' as const),
      new Promise<'timed out'>((resolve) => (timer = setTimeout(resolve, TIMEOUT_MS, 'timed out'))),
    ]);
  } finally {
    waiting = false;
    clearTimeout(timer);
  }
}

// node:http rather than fetch, which takes tens of milliseconds to load.
function answers(url: string): Promise<boolean> {
  return new Promise((resolve) => {
    get(url, { agent: false }, (response) => resolve(response.resume().statusCode === 200)).on('error', () =>
      resolve(false),
    );
  });
}
