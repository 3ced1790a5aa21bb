import { SaxesParser } from 'saxes';
import { MAX_NESTING, MAX_RECORD_BYTES } from '../../limits';
import type { Archive } from './archive';
import { damaged, MAX_KEPT_PART_BYTES, MIB, overLimit } from './limits';

export type Attributes = Record<string, string | undefined>;

/** Elements come by their names without any prefix, since writers differ in both prefixes and namespaces. */
export interface Visitor {
  open(name: string, attributes: Attributes): void;
  /** With the text since the tag before. */
  close?(name: string, text: string): void;
}

/** Shows a part to a visitor, and yields after each piece of it. */
export async function* walkPart(archive: Archive, part: string, visitor: Visitor): AsyncGenerator<void> {
  const parser = new SaxesParser<{ position: false; xmlns: false }>({ position: false, xmlns: false });
  let [text, depth, sinceTagLength] = ['', 0, 0];
  parser.on('error', ({ message }) => {
    throw damaged(`${part}: ${message.replace(/\.$/, '')}`);
  });
  parser.on('doctype', () => {
    throw damaged(`${part} declares a document type, which no spreadsheet writes`);
  });
  parser.on('text', (piece) => (text += piece));
  parser.on('cdata', (piece) => (text += piece));
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > MAX_NESTING) throw damaged(`${part} is nested too deeply`);
    text = '';
    sinceTagLength = 0;
    visitor.open(localName(name), attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    visitor.close?.(localName(name), text);
    text = '';
  });
  for await (const piece of archive.textOf(part)) {
    // The parser keeps a text or a tag until it ends.
    if (sinceTagLength > MAX_RECORD_BYTES) throw overLimit('with a text of', MAX_RECORD_BYTES / MIB, 'MiB');
    sinceTagLength += piece.length;
    parser.write(piece);
    yield;
  }
  parser.close();
}

/** The whole of a part whose content is to be kept. One that is not there is taken for empty. */
export async function readPart(archive: Archive, part: string, visitor: Visitor): Promise<void> {
  const bytes = archive.bytesOf(part);
  if (bytes === undefined) return;
  if (bytes > MAX_KEPT_PART_BYTES) throw overLimit(`whose ${part} unpacks to`, MAX_KEPT_PART_BYTES / MIB, 'MiB');
  for await (const piece of walkPart(archive, part, visitor)) void piece;
}

export function localName(name: string): string {
  const colon = name.indexOf(':');
  return colon < 0 ? name : name.slice(colon + 1);
}

/** Joins the runs of a string, which may each have a font of their own. */
export class RichText implements Visitor {
  private text = '';
  private isPhonetic = false;

  open(name: string): void {
    if (name === 'rPh') this.isPhonetic = true;
  }

  close(name: string, text: string): void {
    if (name === 'rPh') this.isPhonetic = false;
    else if (name === 't' && !this.isPhonetic) this.text += text;
    if (this.text.length > MAX_RECORD_BYTES) throw overLimit('with a text of', MAX_RECORD_BYTES / MIB, 'MiB');
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return cellText(text);
  }
}

/** Characters that XML cannot hold are written as _x000D_. Spaces around a text are padding, as they are in CSV. */
export function cellText(text: string): string {
  if (!text.includes('_x')) return text.trim();
  return text.replace(/_x([\dA-Fa-f]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16))).trim();
}
