import { isUtf8 } from 'node:buffer';
import { SaxesParser } from 'saxes';
import type { ByteReader } from '../../bytes/byte-reader';
import { decodeExcerpt } from '../../bytes/byte-text';
import { tooDeep, type Problem } from '../../events/problem';
import { MAX_CONTENT_LENGTH, MAX_NESTING } from '../../limits';
import type { Break } from '../broken-document';

/** Always the same pieces, so that the result does not depend on how the file arrives. */
const PIECE_BYTES = 64 * 1024;
const LONGEST_CHARACTER_BYTES = 4;
/** A scraper may write one document after another, each with its declaration, and a disk may pad the last. */
const BETWEEN_DOCUMENTS =
  /XML declaration|expected one of|more name\/value pairs|located doctype|disallowed character\.$/;
// eslint-disable-next-line no-control-regex
const PADDING = /^[\s\0\x1a]*$/;

/** Names have no prefixes, and texts no white space at their ends. A `place` counts the characters so far. */
export interface ElementVisitor {
  open(name: string, attributes: [name: string, value: string][], line: number, place: number): void;
  close(text: string, place: number): void;
}

/** Thrown through the parser, which would otherwise go on and guess. */
class Stop extends Error {}

/**
 * Shows a visitor the elements of a text, piece by piece, up to the first fault. The parser knows no entities but the
 * five and the numbered ones, reads no document type, and fetches nothing.
 */
export class ElementStream {
  fault: Omit<Break, 'orphans'> | null = null;
  /** Whether some bytes were not UTF-8, and were taken for Windows-1252. */
  notUtf8 = false;
  /** About how many bytes of the last piece lie beyond the fault. */
  unreadBytes = 0;
  private readonly parser = new SaxesParser({ fragment: true });
  /** The text so far of each open element. */
  private readonly texts: string[] = [];
  private piece = '';
  private pieceStart = 0;
  private isAtEnd = false;
  /** Where the last tag or comment ended. The parser holds all that has come since. */
  private lastPlace = 0;
  private lastLine = 1;

  constructor(
    private readonly content: ByteReader,
    visitor: ElementVisitor,
    private readonly maxLength: number,
  ) {
    const { parser, texts } = this;
    parser.on('opentag', ({ name, attributes }) => {
      if (texts.push('') > MAX_NESTING) this.stop(tooDeep('the document'));
      const own = Object.entries(attributes as Record<string, string>).filter(
        ([key]) => !/^xmlns(?::|$)|^xsi:/.test(key),
      );
      const named = own.map(([key, value]): [string, string] => [localName(key), value.trim()]);
      visitor.open(localName(name), named, parser.line, this.mark());
    });
    parser.on('closetag', () => visitor.close(texts.pop()!.trim(), this.mark()));
    parser.on('text', (text) => this.addText(text));
    parser.on('cdata', (text) => this.addText(text));
    parser.on('comment', () => this.mark());
    parser.on('error', ({ message }) => {
      if (texts.length === 0 && BETWEEN_DOCUMENTS.test(message)) return;
      const fault = this.isAtEnd ? 'is cut off' : `is not valid XML: ${message.replace(/^\d+:\d+: |\.$/g, '')}`;
      this.stop({ code: 'invalid_xml', reason: `the document ${fault}` });
    });
  }

  /** Reads one more piece, and says whether there may be another. */
  async next(): Promise<boolean> {
    const bytes = await this.takePiece();
    const isValid = isUtf8(bytes);
    this.notUtf8 ||= !isValid;
    this.isAtEnd = bytes.length === 0;
    try {
      if (this.isAtEnd) this.parser.close();
      else this.write(isValid ? bytes.toString() : decodeExcerpt(bytes.toString('latin1')));
    } catch (error) {
      if (!(error instanceof Stop)) throw error;
    }
    return !this.isAtEnd && !this.fault;
  }

  private async takePiece(): Promise<Buffer> {
    const bytes = await this.content.peek(PIECE_BYTES + LONGEST_CHARACTER_BYTES);
    let end = Math.min(PIECE_BYTES, bytes.length);
    while (end < bytes.length && bytes[end]! >> 6 === 0b10) end++;
    return this.content.take(end);
  }

  private write(piece: string): void {
    this.pieceStart += this.piece.length;
    this.piece = piece;
    this.parser.write(piece);
    if (this.pieceStart + piece.length - this.lastPlace <= this.maxLength) return;
    const reason = `the document has a tag or a text of more than ${this.maxLength.toLocaleString('en-US')} characters`;
    this.stop({ code: 'too_large', reason });
  }

  private addText(text: string): void {
    const { texts } = this;
    const last = texts.length - 1;
    if (last < 0 && !PADDING.test(text)) {
      this.stop({ code: 'invalid_xml', reason: 'the document is not valid XML: it has text outside its elements' });
    }
    // The root has white space between all its children, which must not pile up.
    if (last >= 0 && texts[last]!.length <= this.maxLength && (texts[last] || text.trim())) texts[last] += text;
  }

  private mark(): number {
    this.lastLine = this.parser.line;
    return (this.lastPlace = this.parser.position);
  }

  /** A lone `&` is noticed only at the next semicolon, or never. So the fault is placed after the last good tag. */
  private stop(problem: Problem): never {
    const rest = this.piece.slice(Math.max(0, this.lastPlace - this.pieceStart));
    const blank = /^\s*/.exec(rest)![0];
    const line = this.lastLine + (blank.match(/\r\n?|\n/g)?.length ?? 0);
    this.fault = { ...problem, line, content: rest.slice(blank.length, blank.length + MAX_CONTENT_LENGTH + 1) };
    this.unreadBytes = this.pieceStart + this.piece.length - this.lastPlace;
    throw new Stop();
  }
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}
