import { isDeepStrictEqual } from 'node:util';
import { decodeByteText } from '../../bytes/byte-text';
import type { JsonObject } from '../../events/values';
import { MISNAMED_COORDINATES } from '../../events/parse-fix';
import { MAX_NESTING } from '../../limits';
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  isJsonSpace,
  OPEN_BRACE,
  OPEN_BRACKET,
  PLUS,
  QUOTE,
  SPACE,
} from '../text/characters';
import type { TextWindow } from '../text/text-window';

export interface Scan {
  /** An event's own fields, as far as they could be read. A number is kept as its text, so no digit is lost. */
  value: unknown;
  /** Just past the value, or where the fault is. */
  end: number;
  fault: 'syntax' | 'too_deep' | 'too_large' | null;
  /** What should have stood at a fault of syntax. */
  expected: string;
  /** The first of an event's fields that is given twice with different values. */
  conflict: string | null;
}

/** Where a string, number or literal stands, with its quotes. An extra field has no path. */
export interface Scalar {
  path: string | undefined;
  start: number;
  end: number;
}

const UNQUOTED = /^(?:null|true|false|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?)/;
const ESCAPE = /^\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/;
const LITERALS: Record<string, boolean | null> = { n: null, t: true, f: false };

/**
 * Reads the JSON value at `start`, looking no further than `maxBytes`, and lists its `scalars` if asked.
 * `JSON.parse` cannot say where a value ends, rounds long numbers, hides repeated keys and throws, which is slow.
 */
export function scanRecord(window: TextWindow, start: number, maxBytes: number, scalars?: Scalar[]): Scan {
  const scanner = new Scanner(window, start, Math.min(start + maxBytes + 1, window.bytes.length), scalars);
  const value = scanner.readValue(EVENT_FIELDS, 0);
  const { index, fault, expected, conflict } = scanner;
  return { value, end: index, fault: index - start > maxBytes ? 'too_large' : fault, expected, conflict };
}

/** Each method reads one thing at `index` and moves past it, or sets `fault` and stays at the place. */
class Scanner {
  fault: Scan['fault'] = null;
  expected = '';
  conflict: string | null = null;

  constructor(
    private readonly window: TextWindow,
    public index: number,
    private readonly stop: number,
    private readonly scalars: Scalar[] | undefined,
  ) {}

  readValue(field: Field | undefined, depth: number): unknown {
    const code = this.peek();
    if (code !== OPEN_BRACE && code !== OPEN_BRACKET) {
      const start = this.index;
      const value = code === QUOTE ? this.readString(field !== undefined) : this.readUnquoted();
      this.scalars?.push({ path: field?.path, start, end: this.index });
      return value;
    }
    if (depth === MAX_NESTING) {
      this.fault = 'too_deep';
      return null;
    }
    this.index++;
    return code === OPEN_BRACE ? this.readObject(field, depth + 1) : this.readArray(depth + 1);
  }

  private readObject(field: Field | undefined, depth: number): JsonObject {
    const object: JsonObject = {};
    if (this.take(CLOSE_BRACE)) return object;
    do this.readMember(object, field, depth);
    while (!this.fault && this.take(COMMA));
    if (!this.fault && !this.take(CLOSE_BRACE)) this.fail('a comma or }');
    return object;
  }

  private readMember(object: JsonObject, parent: Field | undefined, depth: number): void {
    if (this.peek() !== QUOTE) return this.fail('a field name in double quotes');
    const key = this.readString(parent !== undefined);
    if (this.fault) return;
    const field = parent?.members.find(({ name }) => name === key);
    const value = this.take(COLON) ? this.readValue(field, depth) : this.fail('a colon');
    if (!field) return;
    const earlier = object[field.name];
    if (earlier !== undefined && !isDeepStrictEqual(earlier, value)) this.conflict ??= field.path;
    object[field.name] = value ?? null;
  }

  /** No field of an event is an array, so the items are not kept. */
  private readArray(depth: number): unknown[] {
    if (this.take(CLOSE_BRACKET)) return [];
    do this.readValue(undefined, depth);
    while (!this.fault && this.take(COMMA));
    if (!this.fault && !this.take(CLOSE_BRACKET)) this.fail('a comma or ]');
    return [];
  }

  private readString(wanted: boolean): string {
    const { window } = this;
    const { bytes } = window;
    const start = this.index + 1;
    let index = start;
    let allBits = 0;
    let escaped = false;
    for (; index < this.stop; index++) {
      const code = bytes[index]!;
      if (code === QUOTE || code < SPACE) break;
      allBits |= code;
      if (code !== BACKSLASH) continue;
      if (!window.matchesAt(ESCAPE, index)) break;
      escaped = true;
      index++;
    }
    this.index = index;
    const last = bytes[index];
    if (last !== QUOTE) {
      this.fail(last === BACKSLASH ? 'a valid escape' : 'the rest of a string');
      return '';
    }
    this.index++;
    if (!wanted) return '';
    const raw = allBits < 0x80 ? window.slice(start, index) : decodeByteText(window.slice(start, index));
    return escaped ? (JSON.parse(`"${raw}"`) as string) : raw;
  }

  private readUnquoted(): unknown {
    const { bytes } = this.window;
    let end = this.index;
    while (end < this.stop && mayBeUnquoted(bytes[end]!)) end++;
    const token = UNQUOTED.exec(this.window.slice(this.index, end))?.[0];
    if (token === undefined) return this.fail('a value');
    this.index += token.length;
    const literal = LITERALS[token[0]!];
    return literal === undefined ? token : literal;
  }

  /** The next character after any white space, or -1 at the end. */
  private peek(): number {
    for (const { bytes } = this.window; this.index < this.stop; this.index++) {
      const code = bytes[this.index]!;
      if (!isJsonSpace(code)) return code;
    }
    return -1;
  }

  private take(code: number): boolean {
    if (this.peek() !== code) return false;
    this.index++;
    return true;
  }

  private fail(expected: string): void {
    this.fault = 'syntax';
    this.expected = expected;
  }
}

/** Digits, letters, signs and the point, and a few more: enough to bound the text that the pattern judges. */
function mayBeUnquoted(code: number): boolean {
  return code >= PLUS && code < OPEN_BRACE && code !== COMMA && code !== CLOSE_BRACKET;
}

export interface Field {
  name: string;
  /** As reasons name it, such as `data.location.lat`. */
  path: string;
  members: readonly Field[];
}

interface Outline {
  [name: string]: Outline;
}

const leaves = (...names: string[]): Outline => Object.fromEntries(names.map((name) => [name, {}]));

/** The fields that `parseEvent` looks at. The scanner checks the syntax of all others and keeps nothing of them. */
const EVENT_FIELDS = fieldOf('', '', {
  ...leaves('event', 'on', 'at', 'organization_id'),
  data: {
    ...leaves('id', 'break_id', 'start', 'finish'),
    location: leaves('lat', 'lng', 'at', ...Object.keys(MISNAMED_COORDINATES)),
  },
});

function fieldOf(name: string, path: string, outline: Outline): Field {
  const members = Object.entries(outline).map(([key, inner]) => fieldOf(key, path ? `${path}.${key}` : key, inner));
  return { name, path, members };
}
