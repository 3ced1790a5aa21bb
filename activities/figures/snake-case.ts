/** The name that a key has as a column, in the tables and in all output: `distanceM` is `distance_m`. */
export function snakeCase(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

export type InColumns<Fields> = { [Key in keyof Fields as SnakeCase<Key>]: Fields[Key] };

type SnakeCase<Key> = Key extends `${infer First}${infer Rest}`
  ? `${First extends Lowercase<First> ? First : `_${Lowercase<First>}`}${SnakeCase<Rest>}`
  : '';
