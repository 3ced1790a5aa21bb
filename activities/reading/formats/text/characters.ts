import type { TextWindow } from './text-window';

export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const PLUS = 0x2b;
export const COMMA = 0x2c;
export const MINUS = 0x2d;
export const DOT = 0x2e;
export const COLON = 0x3a;
export const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_BRACKET = 0x5d;
export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;
export const BOM_START = 0xef;

const NUL = 0x00;
const FORM_FEED = 0x0c;
const CTRL_Z = 0x1a;
const RECORD_SEPARATOR = 0x1e;

export function isJsonSpace(code: number): boolean {
  return code === SPACE || code === LF || code === CR || code === TAB;
}

const BLANK = new Uint8Array(256);
for (const code of [SPACE, LF, CR, TAB, NUL, CTRL_Z, FORM_FEED, RECORD_SEPARATOR]) BLANK[code] = 1;

/** Moves past a byte-order mark, or a run of one kind of white space or padding, if there is one at `index`. */
export function skipBlank(window: TextWindow, index: number, stop: number): number {
  const { bytes } = window;
  const code = bytes[index]!;
  if (BLANK[code]) return window.endOfRun(index, stop);
  return code === BOM_START && bytes[index + 1] === 0xbb && bytes[index + 2] === 0xbf ? index + 3 : index;
}
