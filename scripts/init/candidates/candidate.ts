import type { FileSettings } from '../../../activities/mapping';

/** Keys of an entry by their dotted paths, such as `fields.lat`. */
export type Keys = Record<string, string | string[]>;

/** One way to read a part of each record. */
export interface Candidate {
  keys: Keys;
  /** How much the names speak for it. At 0 or below, it is tried only if the user sets it. */
  score: number;
}

/** As `--set` takes it. */
export function spell(value: Keys[string]): string {
  return [value].flat().join('+');
}

export function labelOf({ keys }: Pick<Candidate, 'keys'>): string {
  return Object.entries(keys)
    .map(([key, value]) => `${key}=${spell(value)}`)
    .join(', ');
}

export function byScore<One extends Candidate>(candidates: One[]): One[] {
  return candidates.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score);
}

export function entryOf(keys: Keys): FileSettings {
  const entry: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(keys)) {
    const [, group, name] = /^(fields|values)\.(.+)$/.exec(key) ?? [];
    if (group) entry[group] = { ...(entry[group] as object), [name!]: value };
    else entry[key] = value;
  }
  return entry;
}
