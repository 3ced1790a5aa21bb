import type { Sample } from '../format';
import type { Guess } from './guess-table';

/** Each value by its heading, or by its number where the column has no heading of its own. */
export function sampleTable(
  guess: Guess,
  rows: readonly (readonly unknown[])[],
): Required<Omit<Sample, 'under' | 'notUtf8'>> {
  const { heading } = guess;
  const names = Array.from({ length: heading?.length ?? guess.width }, (_, n) => {
    const name = heading?.[n];
    return name && heading.indexOf(name) === heading.lastIndexOf(name) ? name : `#${n + 1}`;
  });
  const isUsed = (n: number): boolean => heading?.[n] !== '' || rows.some((row) => (row[n] ?? '') !== '');
  const used = [...names.entries()].filter(([n]) => isUsed(n));
  const isRepeat = (row: readonly unknown[]): boolean => heading?.every((name, n) => name === (row[n] ?? '')) ?? false;
  return {
    headings: used.map(([, name]) => name),
    records: rows
      .filter((row) => !isRepeat(row))
      .map((row) => Object.fromEntries(used.map(([n, name]) => [name, row[n] === '' ? null : (row[n] ?? null)]))),
  };
}
