import { existsSync } from 'node:fs';
import { get } from 'node:http';
import { devNull } from 'node:os';
import { basename, dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { spawnTethered, type TetheredProcess } from '../programs';
import { isCondaForgeBuild } from './temporal-release';

/** The ports that are chosen here. The server finds free ones for its internal services. */
export interface ServerPorts {
  grpc: number;
  http: number;
  ui: number;
}

/** Keeps the Web UI from fetching Temporal's news. CLI 1.7 lacks the flag, and serves well without it. */
export const NO_NEWS_FLAG = '--ui-disable-news-fetch';

/** Linux's dynamic loader, by processor. */
const LOADERS: Record<string, string> = { x64: '/lib64/ld-linux-x86-64.so.2', arm64: '/lib/ld-linux-aarch64.so.1' };

const TIMEOUT_MS = 60_000;
const REQUEST_TIMEOUT_MS = 2000;
const POLL_MS = 10;

/** Starts `temporal server start-dev` with its Web UI, both on loopback. */
export function spawnDevServer(program: string, ports: ServerPorts, flags: string[], dbFile?: string): TetheredProcess {
  const args = [
    ...['server', 'start-dev', '--ip', '127.0.0.1'],
    ...['--port', `${ports.grpc}`, '--http-port', `${ports.http}`, '--ui-port', `${ports.ui}`],
    ...['--log-level', 'error', '--color', 'never', ...flags],
    // The user's profiles are for their own servers, and a broken one would stop this one.
    ...['--disable-config-env', '--disable-config-file', '--env-file', devNull],
    // The server reads the file's path as a URI, so a "#" or "%" in a folder's name would send it elsewhere.
    ...(dbFile ? ['--db-filename', basename(dbFile)] : []),
    // Without these pragmas every commit waits for the disk, which more than halves the rate of activities.
    ...(dbFile ? ['--sqlite-pragma', 'journal_mode=wal', '--sqlite-pragma', 'synchronous=1'] : []),
  ];
  // The user's TEMPORAL_* variables describe some other server.
  const inherited = Object.entries(process.env).filter(([name]) => !/^TEMPORAL_/i.test(name));
  // The processor limits the server's rate, and collecting garbage less often buys some back for a few tens of megabytes.
  const env = { GOGC: '300', ...Object.fromEntries(inherited) };
  const options = { cwd: dbFile && dirname(dbFile), env };
  // As it starts, the server hashes its own file, for a label on its internal workers. conda-forge's has 600 MB, which
  // takes a second. Run by name through the loader that the system would use anyway, it hashes that small file instead.
  const loader = process.platform === 'linux' && isCondaForgeBuild(program) && LOADERS[process.arch];
  return loader && existsSync(loader)
    ? spawnTethered(loader, [program, ...args], options)
    : spawnTethered(program, args, options);
}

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
