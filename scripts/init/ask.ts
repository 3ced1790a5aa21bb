import { createInterface } from 'node:readline/promises';
import { FleetmeterError, UsageError } from '../../activities/errors';
import { wrap } from '../cli/format-table';
import { printable, tell } from '../cli/terminal';
import type { Guess } from './guesses';

export function hasTerminal(): boolean {
  return process.stdin.isTTY === true && process.stderr.isTTY === true;
}

/** Asks until the answer is a possible one. Enter alone takes the guess. */
export async function askAbout(guess: Guess, key: string, doubt: string): Promise<string | null> {
  const { value, choices } = guess;
  tell(`\n${doubt}`);
  const options = choices?.map((choice, n) => wrap(choice, `${String(n + 1).padStart(3)}. `)) ?? [];
  if (options.length > 0) tell(options.join('\n'));
  for (;;) {
    const answer = await ask(`${key} [${printable(value ?? 'leave these files out')}]: `);
    if (answer === '') return value;
    try {
      guess.check?.(answer);
      // A column's name alone will do for the choice that names it.
      const isIt = (one: string): boolean =>
        [one, one.replace(/^[^=]*=/, '')].some((text) => text.toLowerCase() === answer.toLowerCase());
      const choice = choices ? (choices.find(isIt) ?? choices[Number(answer) - 1]) : answer;
      if (choice !== undefined) return choice;
      tell(options.length > 0 ? 'Give the number of a choice, or Enter alone.' : 'Press Enter, or Ctrl-C to stop.');
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      tell(error.message);
    }
  }
}

export async function ask(prompt: string): Promise<string> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const stopped = new Promise<never>((_, reject) => {
    terminal.once('close', () => reject(new FleetmeterError('Stopped. Nothing was written.')));
  });
  try {
    return (await Promise.race([terminal.question(prompt).catch(() => stopped), stopped])).trim();
  } finally {
    terminal.close();
  }
}
