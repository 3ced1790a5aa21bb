import { createInterface } from 'node:readline/promises';
import { FleetmeterError, UsageError } from '../../activities/errors';
import { suggest } from '../../activities/mapping';
import { wrap } from '../cli/format-table';
import { printable, tell } from '../cli/terminal';
import type { Guess } from './guesses';

export function hasTerminal(): boolean {
  return process.stdin.isTTY === true && process.stderr.isTTY === true;
}

/** Asks until the answer is a possible one. Enter alone takes the guess. */
export async function askAbout(guess: Guess, key: string, doubt: string): Promise<string | null> {
  const { value, choices } = guess;
  tell(`\n${wrap(doubt)}`);
  if (choices) tell(wrap(choices.join(', '), 'One of: '));
  for (;;) {
    const answer = await ask(`${key} [${printable(value ?? 'leave these files out')}]: `);
    if (answer === '') return value;
    try {
      guess.check?.(answer);
      const choice = choices ? choices.find((one) => one.toLowerCase() === answer.toLowerCase()) : answer;
      if (choice !== undefined) return choice;
      tell(suggest(answer, choices!, 'It can be'));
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
