import { snakeCase } from '../../activities/figures';

/** Makes users' text harmless on a terminal: control characters, and those that turn the writing round, are spelled out. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** For messages that repeat the command line, where a URL may stand in any place. */
export function hidePasswords(text: string): string {
  return text.replace(/(:\/\/[^\s:/@]*:)\S*@/g, '$1***@').replace(/([?&;]\w*password=)[^\s&]*/gi, '$1***');
}

const safeLines = (text: string): string => `${text.split('\n').map(printable).join('\n')}\n`;

/** The answer, on standard output. Line ends in `text` stay, so pass single values through `printable` first. */
export function print(text = ''): void {
  process.stdout.write(safeLines(text));
}

/** Progress, warnings and errors, on standard error. */
export function tell(text: string): void {
  process.stderr.write(hidePasswords(safeLines(text)));
}

/** One JSON document on standard output, with its keys in snake case. */
export function printJson(document: object): void {
  const json = JSON.stringify(
    document,
    (_key, value: unknown) =>
      value && typeof value === 'object' && !Array.isArray(value)
        ? Object.fromEntries(Object.entries(value).map(([key, inner]) => [snakeCase(key), inner]))
        : value,
    2,
  );
  // The escapes that `printable` writes are JSON's own.
  print(json);
}
