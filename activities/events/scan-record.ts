import { isDeepStrictEqual } from 'node:util';
import { type ByteText, decodeByteText } from './byte-text';
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  isJsonSpace,
  matchesAt,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from './characters';
import { EVENT_FIELDS, type Field } from './event-fields';
import type { JsonObject } from './json-object';
import { MAX_NESTING } from './limits';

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

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const LITERALS = [null, true, false];

/**
 * Reads the JSON value at `start`, looking no further than `maxBytes`. `JSON.parse` cannot say where a value ends,
 * rounds long numbers, hides repeated keys and throws, which is slow.
 */
export function scanRecord(text: ByteText, start: number, maxBytes: number): Scan {
  const scanner = new Scanner(text.slice(start, start + maxBytes + 1));
  const value = scanner.readValue(EVENT_FIELDS, 0);
  const { index, fault, expected, conflict } = scanner;
  return { value, end: start + index, fault: index > maxBytes ? 'too_large' : fault, expected, conflict };
}

/** Each method reads one thing at `index` and moves past it, or sets `fault` and stays at the place. */
class Scanner {
  index = 0;
  fault: Scan['fault'] = null;
  expected = '';
  conflict: string | null = null;

  constructor(private readonly text: ByteText) {}

  readValue(field: Field | undefined, depth: number): unknown {
    const code = this.peek();
    if (code === QUOTE) return this.readString(field !== undefined);
    if (code !== OPEN_BRACE && code !== OPEN_BRACKET) return this.readScalar();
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
    const field = parent?.members.get(key);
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
    const { text } = this;
    const start = this.index + 1;
    let index = start;
    let allBits = 0;
    let escaped = false;
    for (; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code === QUOTE || code < SPACE) break;
      allBits |= code;
      if (code !== BACKSLASH) continue;
      if (!matchesAt(ESCAPE, text, index)) break;
      escaped = true;
      index++;
    }
    this.index = index;
    const last = index < text.length ? text.charCodeAt(index) : -1;
    if (last !== QUOTE) {
      this.fail(last === BACKSLASH ? 'a valid escape' : 'the rest of a string');
      return '';
    }
    this.index++;
    if (!wanted) return '';
    const raw = allBits < 0x80 ? text.slice(start, index) : decodeByteText(text.slice(start, index));
    return escaped ? (JSON.parse(`"${raw}"`) as string) : raw;
  }

  private readScalar(): unknown {
    const { text, index } = this;
    if (matchesAt(NUMBER, text, index)) {
      this.index = NUMBER.lastIndex;
      return text.slice(index, this.index);
    }
    const literal = LITERALS.find((candidate) => text.startsWith(String(candidate), index));
    if (literal === undefined) return this.fail('a value');
    this.index += String(literal).length;
    return literal;
  }

  /** The next character after any white space, or -1 at the end. */
  private peek(): number {
    for (const { text } = this; this.index < text.length; this.index++) {
      const code = text.charCodeAt(this.index);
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
