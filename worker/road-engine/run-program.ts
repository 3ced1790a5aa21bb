import { spawnTethered, type TetheredProcess } from '../programs';

/** Runs a program to its end, or until `signal` is aborted. `ending` is null if it exited with 0. */
export async function runProgram(
  program: string,
  args: string[],
  { signal, watch }: { signal?: AbortSignal; watch?: (running: TetheredProcess) => void },
): Promise<{ ending: string | null; lines: string[] }> {
  signal?.throwIfAborted();
  const running = spawnTethered(program, args);
  const stop = (): void => void running.stop('SIGKILL');
  signal?.addEventListener('abort', stop);
  watch?.(running);
  const ending = await running.exited;
  signal?.removeEventListener('abort', stop);
  signal?.throwIfAborted();
  const lines = running.outputTail().split('\n');
  return { ending: ending === 'exit status 0' ? null : ending, lines: lines.filter((line) => line.trim()) };
}
