import { BACKSLASH, QUOTE, SPACE } from '../characters';
import type { TextWindow } from '../text-window';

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
