import { createHash } from 'node:crypto';

/** Seeded choices: the same seed gives the same ones on every machine. */
export class Dice {
  private pool = Buffer.alloc(0);
  private refills = 0;

  constructor(private readonly seed: string) {}

  /** A whole number from `min` to `max`, both included. */
  int(min: number, max: number): number {
    if (this.pool.length === 0) {
      this.pool = createHash('shake128', { outputLength: 6000 }).update(`${this.seed}/${this.refills++}`).digest();
    }
    const draw = this.pool.readUIntLE(0, 6);
    this.pool = this.pool.subarray(6);
    return min + (draw % (max - min + 1));
  }

  oneIn(count: number): boolean {
    return this.int(1, count) === 1;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.int(0, choices.length - 1)]!;
  }

  shuffle<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.map(() => left.splice(this.int(0, left.length - 1), 1)[0]!);
  }
}
