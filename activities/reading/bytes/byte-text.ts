import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

/**
 * Bytes read as Latin-1, one character for each. Records are found in this form, and only then are their strings
 * decoded, each on its own: so a stray byte affects no other string, and it does not matter where chunks are cut.
 */
export type ByteText = string;

const ONE_CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

let windows1252: string[] | undefined;

/** UTF-8 where the bytes are valid as such, and else Windows-1252. */
export function decodeByteText(text: ByteText): string {
  const bytes = Buffer.from(text, 'latin1');
  if (isUtf8(bytes)) return bytes.toString();
  const table = (windows1252 ??= makeWindows1252());
  return text.replace(/[\x80-\x9f]/g, (byte) => table[byte.charCodeAt(0)]!);
}

/** The same for an excerpt, which may mix the two or end in the middle of a character. */
export function decodeExcerpt(text: ByteText): string {
  return text.replace(ONE_CHARACTER, decodeByteText);
}

/** The five unassigned bytes keep their values, as they do in Windows, so that different ids stay different. */
function makeWindows1252(): string[] {
  return Array.from({ length: 256 }, (_, byte) =>
    iconv.decode(Buffer.of(byte), 'windows-1252').replace('\ufffd', String.fromCharCode(byte)),
  );
}
