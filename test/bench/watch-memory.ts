import { readFileSync } from 'node:fs';
import type { PeaksMb } from './figures';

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
