import type { Format } from './format';
import { excerptOf } from './text/split-text';

const MARKUP = /^(?:\xef\xbb\xbf)?\s*<(?:!doctype|!--|\?xml|html|head|body|title|h1|error)\b/i;
const HEADLINE = /<(title|h1|code|message)\b[^>]{0,200}>\s*([^<]{1,100})</i;

/** `text` is a whole small file, read as Latin-1. A page with events after it is left to give what it can. */
export function isErrorPage(text: string, mustBeSnapshot: boolean): boolean {
  if (text.includes('"organization_id"')) return false;
  return MARKUP.test(text) || (mustBeSnapshot && /^[A-Za-z\d][\t\n\r -~]*$/.test(text));
}

/** What a scraper saved when the server failed. It will never get better, so it is a reject and fails no run. */
export const errorPage: Format = {
  name: 'an error page',
  async *read({ content }, reading) {
    const text = excerptOf((await content.peek(Infinity)).toString('latin1')).trim();
    const headline = (HEADLINE.exec(text)?.[2] ?? /^[^<\r\n]{1,100}/.exec(text)?.[0])?.trim();
    const reason = `the file is a web page, XML or an error message${headline ? ` ("${headline}")` : ''}, not data`;
    reading.reject(1, { code: 'error_page', reason }, text);
    yield reading.take();
  },
  sample: () => Promise.resolve({ records: [], notUtf8: false }),
};
