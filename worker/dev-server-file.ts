import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, FleetmeterError } from '../activities/errors';

/** Longer than the first download of Temporal takes. A claim this old that has no address is from before a reboot. */
const START_WITHIN_MS = 5 * 60_000;

/** Who holds the state folder's Temporal history. A server on it that is only borrowed for one command has no address. */
interface Claim {
  pid: number;
  server?: DevServer;
}

export interface DevServer {
  address: string;
  uiUrl: string;
}

export interface HistoryClaim {
  dbFile: string;
  /** Lets other commands in the state folder find the server. */
  publish(server: DevServer): void;
  release(): void;
}

const claimFile = (home: string): string => join(home, 'temporal', 'server.json');

const historyFile = (home: string): string => join(home, 'temporal', 'history.sqlite');

export function hasHistory(home: string): boolean {
  return existsSync(historyFile(home));
}

/** The server of a `dev` that runs in this state folder. */
export async function findDevServer(home: string): Promise<DevServer | null> {
  return (await liveClaim(home))?.server ?? null;
}

/** Takes the state folder's Temporal history, which only one server may have open, or finds the `dev` that has it. */
export async function claimHistory(home: string): Promise<HistoryClaim | DevServer> {
  const file = claimFile(home);
  const write = (claim: Claim, flag: string): void => writeFileSync(file, JSON.stringify(claim), { flag });
  for (;;) {
    try {
      mkdirSync(join(home, 'temporal'), { recursive: true });
      write({ pid: process.pid }, 'wx');
      return {
        dbFile: historyFile(home),
        publish: ({ address, uiUrl }) => write({ pid: process.pid, server: { address, uiUrl } }, 'w'),
        release: () => rmSync(file, { force: true }),
      };
    } catch (error) {
      if (codeOf(error) !== 'EEXIST' || !statSync(home).isDirectory()) {
        throw new FleetmeterError(`Cannot write to the state folder ${home} (${codeOf(error)}). Set FLEETMETER_HOME.`);
      }
    }
    const claim = await liveClaim(home);
    if (claim?.server) return claim.server;
    if (claim) await sleep(100);
    else rmSync(file, { force: true });
  }
}

async function liveClaim(home: string): Promise<Claim | null> {
  const ageMs = Date.now() - (statSync(claimFile(home), { throwIfNoEntry: false })?.mtimeMs ?? 0);
  try {
    const text = readFileSync(claimFile(home), 'utf8');
    // An empty file is being written at this moment.
    if (text === '') return ageMs < 1000 ? { pid: 0 } : null;
    const claim = JSON.parse(text) as Claim;
    process.kill(claim.pid, 0);
    return (claim.server ? await accepts(claim.server.address) : ageMs < START_WITHIN_MS) ? claim : null;
  } catch {
    return null;
  }
}

export function accepts(address: string): Promise<boolean> {
  const { hostname, port } = new URL(`tcp://${address}`);
  return new Promise((resolve) => {
    const socket = connect(Number(port), hostname);
    socket.once('error', () => resolve(false));
    socket.once('connect', () => {
      socket.destroy();
      resolve(true);
    });
  });
}
