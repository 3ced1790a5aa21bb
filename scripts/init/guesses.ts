/** Something that the files do not settle. */
export interface Guess {
  /** The same for the same doubt in every draft. */
  id: string;
  /** The key of the mapping, within its entry if there is a `kind`. */
  key: string;
  /** The kind of file that it is about. */
  kind?: string;
  /** What was found, as a sentence. */
  doubt: string;
  /** Null where nothing speaks for any answer. */
  value: string | null;
  /** The answers that can be given, or else a check that throws a UsageError for a wrong one. */
  choices?: string[];
  check?(answer: string): void;
}

/** Notes the guesses of one draft, and puts the user's answers in their place. */
export class Guesses {
  readonly open: Guess[] = [];

  constructor(private readonly answers: ReadonlyMap<string, string | null>) {}

  answerTo(id: string): string | null | undefined {
    return this.answers.get(id);
  }

  settle(guess: Guess): string | null {
    if (this.answers.has(guess.id)) return this.answers.get(guess.id)!;
    if (!this.open.some(({ id }) => id === guess.id)) this.open.push(guess);
    return guess.value;
  }
}
