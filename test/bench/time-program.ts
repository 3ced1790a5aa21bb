import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import type { Command } from '../support/servers/run-program';
import { tempFolder } from '../support/servers/temp-folder';
import type { PeaksMb } from './figures';
import { watchMemory } from './watch-memory';

export interface Timing {
  wallS: number;
  peaksMb: PeaksMb;
}

/** Times a program from its start to its exit. It runs in an empty folder, where it finds no state and no settings. */
export async function timeProgram(
  [program, ...args]: Command,
  env: NodeJS.ProcessEnv,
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
  if (child.exitCode === 0) return { wallS, peaksMb, output };
  const ending = child.signalCode ?? `exit status ${child.exitCode}`;
  throw new Error(`${[program, ...args].join(' ')} failed (${ending}):\n${errors.slice(-3000)}`);
}
