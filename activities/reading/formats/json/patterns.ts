// What the text just ahead says of the place. Each pattern is bounded to stay within PATTERN_REACH_BYTES.

const GAP = '[ \\t\\r\\n]{0,256}';
const KEY = `["'][^"'\\r\\n]{0,256}["'] {0,8}:`;
const NEXT_MEMBER = `${GAP},${GAP}${KEY}`;

const ahead = (source: string): RegExp => new RegExp(`^(?:${source})`);

/** A bracket that opens a list of records, unlike those of `[1,2]` and `[INFO] started`. */
export const OPENS_LIST = ahead(`(?:\\[${GAP}){1,8}(?:[{\\]\\r\\n]|$)|\\[[ \\t]{256}`);

/** What follows an item of a list. */
export const AFTER_ITEM = ahead(`${GAP}[,\\]]`);

/** What follows the value of a field, and never a record. */
export const AFTER_MEMBER = ahead(`${NEXT_MEMBER}|${GAP}\\}`);

/** The start of a line that can only lie inside an object. */
export const INNER_LINE = ahead(`(?:,${GAP})?${KEY}|\\}|\\](?:${NEXT_MEMBER}|${GAP}\\})`);
