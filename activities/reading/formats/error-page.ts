import type { Format } from './format';
import { excerptOf } from './text/split-text';
import { outlineOf } from './xml';

const MARKUP = /^(?:\xef\xbb\xbf)?\s*<(?:!doctype|!--|html|head|body|title|h1|error)\b/i;
const PAGE_ROOT = /^(?:html|head|title|h[1-3]|div|p|pre|center|meta|script|br)$/i;
const ERROR_ROOT = /error|exception|^fault$/i;
/** Some feeds of positions have `body` for their root too. */
const PAGE_BODY = /<body\b[^>]*>\s*<(?:h[1-3]|p|div|center|pre|script|a|br|img|table)\b/i;
/** An element that tells of an error, unlike `<error>0</error>`. */
const ERROR_ELEMENT =
  /<(?:[\w.-]+:)?(?:error\w{0,20}|fault|\w{0,30}exception)\b[^<>]{0,200}(?<!\/)>\s*(?!false|none|ok\b)(?:<[^/]|[a-z])/i;
const DEGREES = /["'>]\s*-?\d{1,3}[.,]\d{4,}\s*["'<]/;
const MAX_MESSAGE_LENGTH = 2048;
const HEADLINE = /<(title|h1|code|message|errortext|faultstring|error)\b[^>]{0,200}>\s*([^<\s][^<]{0,99})/i;

/** Markup with events after it is left to give what it can. */
export function hasEvents(text: string): boolean {
  return /"organization_id"\s*:/.test(text);
}

/** `text` is the start of a file, read as Latin-1. */
export function isErrorPage(text: string, mustBeSnapshot: boolean): boolean {
  if (hasEvents(text)) return false;
  const root = outlineOf(text)?.root;
  if (root !== undefined)
    return PAGE_ROOT.test(root) || (!DEGREES.test(text) && (ERROR_ROOT.test(root) || tellsOfError(text)));
  return MARKUP.test(text) || (mustBeSnapshot && /^[A-Za-z\d][\t\n\r -~]*$/.test(text));
}

/** A longer answer has records in it, and one of them may have an error of its own. */
function tellsOfError(xml: string): boolean {
  return PAGE_BODY.test(xml) || (xml.length <= MAX_MESSAGE_LENGTH && ERROR_ELEMENT.test(xml));
}

/** What a scraper saved when the server failed. It will never get better, so it is a reject and fails no run. */
export const errorPage: Format = {
  name: 'an error page',
  async *read({ content }, reading) {
    const text = excerptOf((await content.peek(Infinity)).toString('latin1')).trim();
    const headline = (HEADLINE.exec(text)?.[2] ?? /^[^<\r\n]{1,100}/.exec(text)?.[0])?.trim();
    const reason = `the file is a web page or an error message${headline ? ` ("${headline}")` : ''}, not data`;
    reading.reject(1, { code: 'error_page', reason }, text);
    yield reading.take();
  },
  sample: () => Promise.resolve({ records: [], notUtf8: false }),
};
