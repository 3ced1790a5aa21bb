import { BACKSLASH, DOT, MINUS, QUOTE, SPACE } from './characters';
import type { TextWindow } from './text-window';

/** What a slot's `read` returns for anything but the plainest spelling of its value. */
export const NO_MATCH = -1;

/** A place in a template at which records differ. It reads from inside any quotes, and keeps the last value read. */
export interface Slot {
  /** The end of the value that begins at `start`, or NO_MATCH. */
  read(window: TextWindow, start: number): number;
}

/** The value of a digit, or else a number so far below zero that any short sum with it is negative. */
export function digitAt(bytes: Buffer, index: number): number {
  const digit = (bytes[index] ?? 0) - 0x30;
  return digit >= 0 && digit <= 9 ? digit : -100_000;
}

/** Whether the value at `start` stands in quotes. The byte before it is one of the template's fixed ones. */
export function isQuoted({ bytes }: TextWindow, start: number): boolean {
  return bytes[start - 1] === QUOTE;
}

/** Whether a byte may stand in a JSON string as it is. */
export function isPlain(code: number): boolean {
  return code >= SPACE && code !== QUOTE && code !== BACKSLASH;
}

/** The text of an extra field, with no escapes. It is passed over. */
export class TextSlot implements Slot {
  read({ bytes }: TextWindow, start: number): number {
    let index = start;
    while (index < bytes.length && isPlain(bytes[index]!)) index++;
    return index;
  }
}

/** Up to this many digits, both the digits and the power of ten are exact doubles, so their quotient is rounded right. */
const EXACT_DIGITS = 15;

/** A JSON number with no exponent, and no further from zero than `limit`. */
export class NumberSlot implements Slot {
  value = NaN;

  constructor(
    private readonly limit: number,
    private readonly otherPoint = DOT,
  ) {}

  read(window: TextWindow, start: number): number {
    const { bytes } = window;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let index = first;
    let digits = 0;
    let scale = 1;
    let point = -1;
    for (; index < bytes.length; index++) {
      const code = bytes[index]!;
      if (code >= 0x30 && code <= 0x39) {
        digits = digits * 10 + (code - 0x30);
        if (point >= 0) scale *= 10;
      } else if (point < 0 && (code === DOT || code === this.otherPoint)) point = index;
      else break;
    }
    const wholeDigits = (point < 0 ? index : point) - first;
    if (wholeDigits === 0 || (wholeDigits > 1 && bytes[first] === 0x30) || point === index - 1) return NO_MATCH;
    const size = index - first <= EXACT_DIGITS ? digits / scale : longNumberAt(window, first, index);
    // Subtracting, unlike negating, never gives -0.
    this.value = first === start ? size : 0 - size;
    return size <= this.limit ? index : NO_MATCH;
  }
}

function longNumberAt(window: TextWindow, start: number, end: number): number {
  return Number(window.slice(start, end).replace(',', '.'));
}
