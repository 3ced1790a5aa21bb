// What the start of a text says of its markup, with no parser.

/** Enough for a licence in a comment before the root. */
export const OUTLINE_BYTES = 16 * 1024;

/** One thing that may stand before the root: blanks, a declaration, a comment or a document type. */
const PROLOG = /(?:\xef\xbb\xbf)|\s+|<\?[^>]*>|<!--[^]*?-->|<!doctype[^>[]*(?:\[[^\]]*\]\s*)?>/iy;
/** A tag is followed by another or has an attribute, unlike a heading such as `<id>,<time>`. */
const ROOT = /<(?:[\w.-]+:)?([A-Za-z_\x80-\xff][\w.\x80-\xff-]*)(?:\s+[\w:.\x80-\xff-]+\s*=|\s*\/>|\s*>\s*(?:<|$))/y;

const KNOWN = new Map([
  ['gpx', { name: 'GPX', under: 'trkpt' }],
  ['Siri', { name: 'SIRI', under: 'VehicleActivity' }],
]);

interface Outline {
  /** The first element's name, with no prefix. Empty where it cannot be seen. */
  root: string;
  /** What to call the document. */
  name: string;
  /** The element of its records, where a standard says so. */
  under?: string;
}

/** Null for a text that is no markup. `start` is read as Latin-1. */
export function outlineOf(start: string): Outline | null {
  let index = 0;
  for (PROLOG.lastIndex = 0; PROLOG.test(start);) index = PROLOG.lastIndex;
  ROOT.lastIndex = index;
  const root = ROOT.exec(start)?.[1] ?? '';
  const isDeclared = /^(?:\xef\xbb\xbf)?\s*<\?xml/.test(start);
  return root || isDeclared ? { root, name: 'XML', ...KNOWN.get(root) } : null;
}
