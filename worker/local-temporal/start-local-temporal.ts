import { mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { FleetmeterError, messageOf, UsageError } from '../../activities/errors';
import { findProgram, pickPort, type TetheredProcess } from '../programs';
import { NO_NEWS_FLAG, spawnDevServer, waitUntilReady } from './dev-server';
import { findCachedTemporal, isCondaForgeBuild } from './temporal-release';

export interface LocalTemporalOptions {
  /** The SQLite file that keeps history and schedules across restarts. Without one they are kept in memory. */
  dbFile?: string;
  /** The gRPC port; a free one by default. */
  port?: number;
  /** The Web UI's port; a free one by default. */
  uiPort?: number;
  /** Told what the user should know while waiting, such as the one-time download. */
  onNotice?: (line: string) => void;
}

export interface LocalTemporal {
  /** `127.0.0.1:PORT`, for clients and workers. */
  address: string;
  uiUrl: string;
  stop(): Promise<void>;
  /** Resolves when the server is gone, whether stopped or not. It never rejects. */
  exited: Promise<void>;
}

const SHUTDOWN_GRACE_MS = 5000;
const PORT_ATTEMPTS = 5;
const PORT_TAKEN = /:(\d+): bind: (address already in use|Only one usage)/;
/** How an older CLI, another program of that name, or a version manager's shim with nothing behind it answers. */
const UNSUITABLE_PROGRAM = /unknown (flag|command)|not found/i;

/**
 * Runs `temporal server start-dev` with its Web UI on loopback, until `stop` or the end of this process.
 * Unless the program must be downloaded, it is spawned before this returns, so it starts while the caller loads the SDK.
 */
export async function startLocalTemporal(options: LocalTemporalOptions = {}): Promise<LocalTemporal> {
  if (options.port !== undefined && options.port === options.uiPort) {
    throw new UsageError(`The local Temporal server and its Web UI cannot share port ${options.port}.`);
  }
  const dbFile = options.dbFile && prepareDbFile(options.dbFile);
  let programOnPath = findProgram('temporal');
  const lacksFlag = new Set<string>();

  for (let attempt = 1; ; attempt++) {
    const program = programOnPath ?? findCachedTemporal() ?? (await install(options));
    // Being refused the flag costs a start, which the build that is known to lack it is spared.
    if (isCondaForgeBuild(program)) lacksFlag.add(program);
    const ports = { grpc: options.port ?? pickPort(), http: pickPort(), ui: options.uiPort ?? pickPort() };
    const server = spawnDevServer(program, ports, lacksFlag.has(program) ? [] : [NO_NEWS_FLAG], dbFile);
    const outcome = await waitUntilReady(server, ports);
    if (outcome === 'ready') {
      return {
        address: `127.0.0.1:${ports.grpc}`,
        uiUrl: `http://127.0.0.1:${ports.ui}`,
        // A clean shutdown takes a second, and only a file gains by it.
        stop: () => server.stop(dbFile ? 'SIGTERM' : 'SIGKILL', SHUTDOWN_GRACE_MS),
        exited: server.exited.then(() => undefined),
      };
    }

    await server.stop('SIGKILL');
    const takenPort = Number(PORT_TAKEN.exec(server.outputTail())?.[1]);
    if (takenPort === options.port || takenPort === options.uiPort) {
      throw new FleetmeterError(
        `The local Temporal server cannot use port ${takenPort}: another program is listening there. ` +
          'Stop that program, or choose another port.',
      );
    }
    if (takenPort && attempt < PORT_ATTEMPTS) continue;
    // Asking is surer than going by the version, which conda-forge's build gives as 0.0.0-DEV.
    if (!lacksFlag.has(program) && server.outputTail().includes(`unknown flag: ${NO_NEWS_FLAG}`)) {
      lacksFlag.add(program);
      continue;
    }
    if (programOnPath && UNSUITABLE_PROGRAM.test(server.outputTail())) {
      options.onNotice?.(`${programOnPath} is not a recent Temporal CLI, so Fleetmeter uses its own copy.`);
      programOnPath = undefined;
      continue;
    }
    throw startFailure(program, outcome === 'timed out' ? outcome : await server.exited, server);
  }
}

function prepareDbFile(dbFile: string): string {
  try {
    mkdirSync(dirname(dbFile), { recursive: true });
    return resolve(dbFile);
  } catch (error) {
    throw new FleetmeterError(`Cannot make the folder for Temporal's history, ${dbFile}: ${messageOf(error)}`);
  }
}

async function install(options: LocalTemporalOptions): Promise<string> {
  const { installTemporal } = await import('./install-temporal');
  return installTemporal({ onNotice: options.onNotice });
}

function startFailure(program: string, ending: string, server: TetheredProcess): FleetmeterError {
  const lines = server.outputTail().trim().split('\n').slice(-10);
  return new FleetmeterError(
    [
      `The local Temporal server (${program}) did not start: ${ending}.`,
      ...lines.filter(Boolean).map((line) => `  ${line.slice(0, 400)}`),
      'To use another server, set TEMPORAL_ADDRESS.',
    ].join('\n'),
  );
}
