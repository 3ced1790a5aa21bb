import { isBlank } from '../../activities/reading';

/** The share of a column's values that must fit, so that a footer or a broken row does not spoil it. */
const MOSTLY = 0.8;
const EXAMPLES = 200;

/** What a sample shows of one field. */
export interface Column {
  name: string;
  /** The words of its name, in lower case with no accents, and with a space on both sides of each. */
  words: string;
  /** One for each record, null where it has none. */
  values: unknown[];
  /** Some of those that are not null, from all over the sample. They tell cheaply what the column cannot be. */
  examples: unknown[];
}

export function columnsOf(records: Map<string, unknown>[]): Column[] {
  const names = new Set<string>();
  for (const record of records) for (const name of record.keys()) names.add(name);
  return [...names].map((name) =>
    columnOf(
      name,
      records.map((record) => record.get(name)),
    ),
  );
}

export function columnOf(name: string, given: unknown[]): Column {
  const values = given.map((value) => (isBlank(value) ? null : value));
  const present = values.filter((value) => value !== null);
  // The golden ratio falls in step with no order that the records may have.
  const pick = (n: number): unknown => present[Math.floor(((n * 0.6180339887) % 1) * present.length)];
  const examples = present.length <= EXAMPLES ? present : Array.from({ length: EXAMPLES }, (_, n) => pick(n));
  return { name, words: wordsOf(name), values, examples };
}

export function wordsOf(name: string): string {
  const plain = name
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC');
  const spaced = plain.replace(/(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1$3 $2$4');
  return ` ${(spaced.toLowerCase().match(/\p{L}+|\d+/gu) ?? []).join(' ')} `;
}

export function isLike({ examples }: Column, pattern: RegExp): boolean {
  return isMostly(examples, (value) => pattern.test(String(value).trim()));
}

export function isMostly<Value>(values: readonly Value[], fits: (value: Value) => boolean): boolean {
  return values.length > 0 && values.filter(fits).length >= (values.length < 5 ? 0.5 : MOSTLY) * values.length;
}

export function median(numbers: readonly number[]): number {
  const sorted = Float64Array.from(numbers.filter((number) => !Number.isNaN(number))).sort();
  return sorted[sorted.length >> 1] ?? NaN;
}
