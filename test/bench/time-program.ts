import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import type { Command } from '../support/servers/run-program';
import { tempFolder } from '../support/servers/temp-folder';
import type { PeaksMb } from './figures';

export interface Timing {
  wallS: number;
  peaksMb: PeaksMb;
}

/** Times a program from its start to its exit. It runs in an empty folder, where it finds no state and no settings. */
export async function timeProgram(
  [program, ...args]: Command,
  env: NodeJS.ProcessEnv,
  status = 0,
): Promise<Timing & { output: string }> {
  const cwd = tempFolder('run');
  const startMs = performance.now();
  const child = spawn(program, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  await once(child, 'spawn');
  const kill = (): boolean => child.kill('SIGKILL');
  process.once('exit', kill);
  const stopWatching = watchMemory(child.pid!);
  const outputs = Promise.all([text(child.stdout), text(child.stderr)]);

  await once(child, 'exit');
  const wallS = (performance.now() - startMs) / 1000;
  const peaksMb = stopWatching();
  process.off('exit', kill);
  const [output, errors] = await outputs;
  if (child.exitCode === status) return { wallS, peaksMb, output };
  const ending = child.signalCode ?? `exit status ${child.exitCode}`;
  throw new Error(`${[program, ...args].join(' ')} failed (${ending}):\n${errors.slice(-3000)}`);
}

/** The kernel keeps each peak, so a sample can only miss what a process gains in its last moments. */
const SAMPLE_MS = 100;

/** Follows a process and its descendants, detached ones too, until the returned function is called. Linux only. */
export function watchMemory(rootPid: number): () => PeaksMb {
  // By id, so that a process is listed under its last name and not that of the shell which it replaced.
  const processes = new Map<number, { name: string; peakMb: number }>();

  function sample(pid: number): void {
    const status = readProc(`${pid}/status`);
    const name = /^Name:\s+(.*)/.exec(status)?.[1];
    const peakKib = /^VmHWM:\s+(\d+)/m.exec(status)?.[1];
    if (name && peakKib) processes.set(pid, { name, peakMb: (Number(peakKib) * 1024) / 1e6 });
    // Node and Python start their children from the main thread.
    for (const child of readProc(`${pid}/task/${pid}/children`).match(/\d+/g) ?? []) sample(Number(child));
  }

  const timer = setInterval(() => sample(rootPid), SAMPLE_MS).unref();
  return () => {
    clearInterval(timer);
    const peaksMb: PeaksMb = {};
    for (const { name, peakMb } of processes.values()) peaksMb[name] = Math.max(peaksMb[name] ?? 0, peakMb);
    return peaksMb;
  };
}

/** Empty once the process has ended, and on a system with no /proc. */
function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}
