// Records in XML, such as GPX and SIRI-VM. The parser is loaded only when a file needs it.
import iconv from 'iconv-lite';
import type { Format } from '../format';

export { outlineOf } from './outline';

const DECLARED = /^\s*<\?xml\s[^>]{0,100}?encoding\s*=\s*["']([\w.:-]{1,40})["']/;

export const xml: Format = {
  name: 'XML',
  async *read({ content }, reading) {
    yield* (await import('./read-xml')).readXml(content, reading);
  },
  sample: async ({ content }, maxRecords, under) =>
    (await import('./sample-xml')).sampleXml(content, maxRecords, under),
};

/** The code page that XML declares. A declaration that can be read as ASCII is not in UTF-16, whatever it says. */
export function declaredEncoding(head: Buffer): string | null {
  const name = DECLARED.exec(head.toString('latin1', 0, 200))?.[1]?.toLowerCase();
  return name && !/^(?:utf|ucs|unicode|(?:us-)?ascii|base64|hex)/.test(name) && iconv.encodingExists(name)
    ? name
    : null;
}
