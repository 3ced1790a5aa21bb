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

const NUL = 0x00;
const FORM_FEED = 0x0c;
const CTRL_Z = 0x1a;
const RECORD_SEPARATOR = 0x1e;

export function isJsonSpace(code: number): boolean {
  return code === SPACE || code === LF || code === CR || code === TAB;
}

/** The length of what may stand between records and means nothing: white space, padding or a byte-order mark. */
export function blankBytesAt(bytes: Buffer, index: number): number {
  const code = bytes[index]!;
  if (code > SPACE) return code === 0xef && bytes[index + 1] === 0xbb && bytes[index + 2] === 0xbf ? 3 : 0;
  return isJsonSpace(code) || code === NUL || code === CTRL_Z || code === FORM_FEED || code === RECORD_SEPARATOR
    ? 1
    : 0;
}
