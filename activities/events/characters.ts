import type { ByteText } from './byte-text';

export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_BRACKET = 0x5d;
export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;

const NUL = 0x00;
const FORM_FEED = 0x0c;
const CTRL_Z = 0x1a;
const RECORD_SEPARATOR = 0x1e;

export function isJsonSpace(code: number): boolean {
  return code === SPACE || code === LF || code === CR || code === TAB;
}

/** The length of what may stand between records and means nothing: white space, padding or a byte-order mark. */
export function blankBytesAt(text: ByteText, index: number): number {
  const code = text.charCodeAt(index);
  if (code > SPACE) return code === 0xef && text.startsWith('\xbb\xbf', index + 1) ? 3 : 0;
  return isJsonSpace(code) || code === NUL || code === CTRL_Z || code === FORM_FEED || code === RECORD_SEPARATOR
    ? 1
    : 0;
}

/** Whether a sticky pattern matches at `index`. */
export function matchesAt(pattern: RegExp, text: ByteText, index: number): boolean {
  pattern.lastIndex = index;
  return pattern.test(text);
}
