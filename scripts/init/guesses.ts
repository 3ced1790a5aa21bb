import { labelOf, spell, type Candidate } from './candidates/candidate';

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
  /** What was tried, and what came of each. */
  tried?: string[];
  /** Null where any answer could give a wrong number. Then nothing is written until the user gives one. */
  value: string | null;
  /** The answers that can be given, or else a check that throws a UsageError for a wrong one. */
  choices?: string[];
  check?(answer: string): void;
  /** The flag that settles it. */
  flag?: string;
}

/** What the user has said: answers by the id of their guess, and the keys of an entry that `--set` gives. */
export interface Answers {
  byId: Map<string, string | null>;
  keys: Map<string, string>;
}

/** Notes the guesses of one draft, and puts the user's answers in their place. */
export class Guesses {
  readonly open: Guess[] = [];

  constructor(readonly answers: Answers) {}

  answerTo(id: string): string | null | undefined {
    return this.answers.byId.get(id);
  }

  settle(guess: Guess): string | null {
    if (this.answers.byId.has(guess.id)) return this.answers.byId.get(guess.id)!;
    if (!this.open.some(({ id }) => id === guess.id)) this.open.push(guess);
    return guess.value;
  }

  /** The candidates that the user has chosen, by an answer or by some of their keys. Null if none is chosen. */
  chosenOf<One extends Candidate>(id: string, candidates: One[]): One[] | null {
    const answered = candidates.filter((one) => labelOf(one) === this.answerTo(id));
    const set = [...this.answers.keys].filter(([key]) => key !== 'path' && candidates.some(({ keys }) => key in keys));
    const agrees = ({ keys }: One): boolean => set.every(([key, value]) => spell(keys[key] ?? []) === value);
    const chosen = answered.length > 0 || set.length === 0 ? answered : candidates.filter(agrees);
    return chosen.length > 0 ? chosen : null;
  }
}
