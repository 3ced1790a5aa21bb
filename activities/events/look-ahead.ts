/** No pattern here looks further than this, so none can tell a window's end from the file's. */
export const PATTERN_REACH_BYTES = 4096;

const GAP = '[ \\t\\r\\n]{0,256}';
const KEY = `["'][^"'\\r\\n]{0,256}["'] {0,8}:`;
const NEXT_MEMBER = `${GAP},${GAP}${KEY}`;

const sticky = (source: string): RegExp => new RegExp(source, 'y');

/** A bracket that opens a list of records, unlike those of `[1,2]` and `[INFO] started`. */
export const OPENS_LIST = sticky(`(?:\\[${GAP}){1,8}(?:[{\\]\\r\\n]|$)|\\[[ \\t]{256}`);

/** What follows an item of a list. */
export const AFTER_ITEM = sticky(`${GAP}[,\\]]`);

/** More fields, which show that the object before them was closed too early. */
export const MORE_MEMBERS = sticky(NEXT_MEMBER);

/** What follows the value of a field, and never a record. */
export const AFTER_MEMBER = sticky(`${NEXT_MEMBER}|${GAP}\\}`);

/** The start of a line that can only lie inside an object. */
export const INNER_LINE = sticky(`(?:,${GAP})?${KEY}|\\}|\\](?:${NEXT_MEMBER}|${GAP}\\})`);
