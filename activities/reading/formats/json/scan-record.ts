import { isUtf8 } from 'node:buffer';
import { isDeepStrictEqual } from 'node:util';
import { decodeByteText } from '../../bytes/byte-text';
import type { JsonObject } from '../../events/values';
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
import { EVENT_FIELDS, type Field } from './fields';

export interface Scan {
  /** The wanted fields, as far as they could be read. A number is kept as its text, so no digit is lost. */
  value: unknown;
  /** Just past the value, or where the fault is. */
  end: number;
  /** `list` is no error: the scan has stopped at the bracket of a list of records, within `depth` objects. */
  fault: 'syntax' | 'too_deep' | 'too_large' | 'list' | null;
  depth: number;
  /** The path of that list. */
  list: string;
  /** What should have stood at a fault of syntax. */
  expected: string;
  /** The first of the wanted fields that is given twice with different values. */
  conflict: string | null;
  /** Whether a wanted string was not UTF-8. */
  notUtf8: boolean;
}

/** Where a string, number or literal stands, with its quotes. An extra field has no path. */
export interface Scalar {
  path: string | undefined;
  start: number;
  end: number;
}

const UNQUOTED = /^(?:null|true|false|NaN|-?Infinity|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?)/;
const ESCAPE = /^\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/;
const LITERALS: Record<string, boolean | number | null> = { n: null, t: true, f: false, N: null, I: Infinity };

/**
 * Reads the JSON value at `start`, looking no further than `maxBytes`, and lists its `scalars` if asked.
 * `JSON.parse` cannot say where a value ends, rounds long numbers, hides repeated keys and throws, which is slow.
 * It also refuses two things that Python and hand-made writers put out, and that leave no doubt: NaN, and a last comma.
 */
export function scanRecord(
  window: TextWindow,
  start: number,
  maxBytes: number,
  fields = EVENT_FIELDS,
  scalars?: Scalar[],
): Scan {
  const scanner = new Scanner(window, start, Math.min(start + maxBytes + 1, window.bytes.length), scalars);
  const value = scanner.readValue(fields, 0);
  const { index: end, fault, depth, list, expected, conflict, notUtf8 } = scanner;
  return { value, end, fault: end - start > maxBytes ? 'too_large' : fault, depth, list, expected, conflict, notUtf8 };
}

/** The end of the `depth` objects around a list that has closed just before `start`, or null if they are broken. */
export function scanRest(window: TextWindow, start: number, maxBytes: number, depth: number): number | null {
  const scanner = new Scanner(window, start, Math.min(start + maxBytes, window.bytes.length), undefined);
  for (let open = depth; open > 0 && !scanner.fault; open--) scanner.readOtherMembers({}, undefined, open);
  return scanner.fault ? null : scanner.index;
}

/** Each method reads one thing at `index` and moves past it, or sets `fault` and stays at the place. */
class Scanner {
  fault: Scan['fault'] = null;
  depth = 0;
  list = '';
  expected = '';
  conflict: string | null = null;
  notUtf8 = false;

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
    if (depth === MAX_NESTING || (code === OPEN_BRACKET && field?.holdsRecords)) {
      this.fault = depth === MAX_NESTING ? 'too_deep' : 'list';
      this.depth = depth;
      this.list = field?.path ?? '';
      return null;
    }
    this.index++;
    return code === OPEN_BRACE ? this.readObject(field, depth + 1) : this.readArray(field, depth + 1);
  }

  private readObject(field: Field | undefined, depth: number): JsonObject {
    const object: JsonObject = {};
    if (this.take(CLOSE_BRACE)) return object;
    this.readMember(object, field, depth);
    this.readOtherMembers(object, field, depth);
    return object;
  }

  readOtherMembers(object: JsonObject, field: Field | undefined, depth: number): void {
    while (!this.fault && this.take(COMMA) && this.peek() !== CLOSE_BRACE) this.readMember(object, field, depth);
    if (!this.fault && !this.take(CLOSE_BRACE)) this.fail('a comma or }');
  }

  private readMember(object: JsonObject, parent: Field | undefined, depth: number): void {
    if (this.peek() !== QUOTE) return this.fail('a field name in double quotes');
    const { notUtf8 } = this;
    const key = this.readString(parent !== undefined);
    this.notUtf8 = notUtf8;
    if (this.fault) return;
    const field = parent?.member(key);
    const value = this.take(COLON) ? this.readValue(field, depth) : this.fail('a colon');
    if (!field) return;
    const earlier = Object.hasOwn(object, field.name) ? object[field.name] : undefined;
    if (earlier !== undefined && !isDeepStrictEqual(earlier, value)) this.conflict ??= field.path;
    object[field.name] = value ?? null;
  }

  /** An item is kept only where a path asks for it by its number. */
  private readArray(parent: Field | undefined, depth: number): unknown[] {
    const items: unknown[] = [];
    for (let n = 0; this.peek() !== CLOSE_BRACKET; n++) {
      const field = parent?.member(String(n));
      const value = this.readValue(field, depth);
      if (field) items[n] = value;
      if (this.fault || !this.take(COMMA)) break;
    }
    if (!this.fault && !this.take(CLOSE_BRACKET)) this.fail('a comma or ]');
    return items;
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
    if (allBits >= 0x80 && !isUtf8(bytes.subarray(start, index))) this.notUtf8 = true;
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
    const literal = token === '-Infinity' ? -Infinity : LITERALS[token[0]!];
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
