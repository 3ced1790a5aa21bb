// Records that take some of their values from the objects or elements around them, by names such as `../id`.
import { UnreadableFileError } from '../../errors';
import { givenTwice, type Problem } from '../events/problem';
import type { JsonObject } from '../events/values';
import { MAX_WAITING_CHARACTERS, MAX_WAITING_RECORDS } from '../limits';
import type { Reading } from '../records/reading';
import type { Rows } from '../records/rows';

const UP = '../';
/** A sample copies these into each record. A parent with more has a table in it. */
const MAX_NAMED_VALUES = 60;
/** In place of a value that a parent gives twice, differently. */
const TWOFOLD = Symbol('twofold');

/** An object or an element that has records in it. */
export class Parent {
  /** While it is, a value that it lacks may still come. */
  isOpen = true;
  private readonly values = new Map<string, unknown>();
  private names: JsonObject | undefined;
  private used: Set<string> | undefined;

  constructor(readonly outer: Parent | null) {}

  set(path: string, value: unknown): void {
    const isSecond = this.values.has(path) && this.values.get(path) !== value;
    if (isSecond && this.used?.has(path)) {
      throw new UnreadableFileError(`it gives another "${path}" among records that have already taken the first`);
    }
    this.values.set(path, isSecond ? TWOFOLD : value);
  }

  use(path: string): unknown {
    const value = this.values.get(path);
    if (value !== undefined && value !== TWOFOLD) (this.used ??= new Set()).add(path);
    return value;
  }

  /** Its values and those of its own parents, by the names that reach them from a record. For when all have come. */
  named(): JsonObject {
    if (this.names) return this.names;
    const own = [...this.values].filter(([, value]) => value !== TWOFOLD).slice(0, MAX_NAMED_VALUES);
    const all = [...own, ...Object.entries(this.outer?.named() ?? {})];
    return (this.names = Object.fromEntries(all.map(([path, value]) => [UP + path, value])));
  }
}

/** A record with all its fields, for a sample. */
export interface Nested {
  own: JsonObject;
  parent: Parent | null;
}

export function withParents(records: Nested[]): JsonObject[] {
  return records.map(({ own, parent }) => ({ ...own, ...parent?.named() }));
}

export function reachesParent(name: string): boolean {
  return name.startsWith(UP);
}

/** A record whose parent has not yet given all that it needs. Its values are one text, which takes the least room. */
interface Waiting {
  values: string;
  parent: Parent | null;
  line: number;
}

/** Adds the parents' values to each record. One whose list comes before its id waits for that, as do all behind it. */
export class NestedRows {
  /** What to keep of each parent. */
  readonly paths: string[];
  private readonly reaches: { index: number; levels: number; path: string }[];
  private waiting: Waiting[] = [];
  private released = 0;
  private waitingCharacters = 0;

  constructor(
    private readonly reading: Reading,
    private readonly rows: Rows,
  ) {
    this.reaches = rows.columns.flatMap(({ name }, index) => {
      const path = name.replace(/^(?:\.\.\/)+/, '');
      return path === name ? [] : [{ index, levels: (name.length - path.length) / UP.length, path }];
    });
    this.paths = [...new Set(this.reaches.map(({ path }) => path))];
  }

  add(values: unknown[], parent: Parent | null, line: () => number): Problem | null {
    if (this.waiting.length === 0 && this.fill(values, parent)) return this.addFilled(values);
    // JSON would write an infinite number as null, which is no fault.
    const text = JSON.stringify(values.map((value) => (typeof value === 'number' ? String(value) : value)));
    this.waiting.push({ values: text, parent, line: line() });
    this.waitingCharacters += text.length;
    if (this.waiting.length <= MAX_WAITING_RECORDS && this.waitingCharacters <= MAX_WAITING_CHARACTERS) return null;
    const names = this.reaches.map(({ index }) => `"${this.rows.columns[index]!.name}"`).join(' or ');
    const limits = `${MAX_WAITING_RECORDS.toLocaleString('en-US')} records, or ${MAX_WAITING_CHARACTERS / 1024 ** 2} MiB of their values,`;
    throw new UnreadableFileError(
      `more than ${limits} come before their ${names}: write that before the list, or split the file`,
    );
  }

  /** Adds the first of the waiting records if it need wait no longer, and says whether it did. */
  releaseOne(): boolean {
    const first = this.waiting[this.released];
    if (!first || !this.fill([], first.parent)) return false;
    if (++this.released === this.waiting.length) this.abandon();
    const values = JSON.parse(first.values) as unknown[];
    this.fill(values, first.parent);
    const problem = this.addFilled(values);
    if (!problem) return true;
    const record = this.rows.columns.map(({ name }, n) => [name, values[n]]);
    this.reading.reject(first.line, problem, JSON.stringify(Object.fromEntries(record)));
    return true;
  }

  /** Forgets the waiting records, and returns their number. */
  abandon(): number {
    const count = this.waiting.length - this.released;
    this.waiting = [];
    this.released = this.waitingCharacters = 0;
    return count;
  }

  /** False if a value may still come. */
  private fill(values: unknown[], nearest: Parent | null): boolean {
    for (const { index, levels, path } of this.reaches) {
      let parent = nearest;
      for (let level = 1; level < levels; level++) parent = parent?.outer ?? null;
      values[index] = parent?.use(path);
      if (values[index] === undefined && parent?.isOpen) return false;
    }
    return true;
  }

  private addFilled(values: unknown[]): Problem | null {
    const twofold = values.indexOf(TWOFOLD);
    return twofold < 0 ? this.rows.add(values) : givenTwice(this.rows.columns[twofold]!.name);
  }
}
