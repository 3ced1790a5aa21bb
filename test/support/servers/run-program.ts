import { spawnTethered } from '../../../worker/programs/spawn-tethered';

/** A program with its arguments. */
export type Command = [string, ...string[]];

export type RunOptions = Parameters<typeof spawnTethered>[2];

/** Runs a program to its end and returns the tail of its output, or throws with that tail if it fails. */
export async function runProgram([program, ...args]: Command, options?: RunOptions): Promise<string> {
  const child = spawnTethered(program, args, options);
  const ending = await child.exited;
  if (ending === 'exit status 0') return child.outputTail();
  throw new Error(`${program} failed (${ending}):\n${child.outputTail().slice(-2000)}`);
}
