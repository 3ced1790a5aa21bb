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

/** What follows a whole document, and never a value within one. */
export const AFTER_DOCUMENT = ahead(`${GAP}(?:[{[]|$)`);

/** A list of objects or of lists. */
export const OPENS_LIST_OF_THINGS = ahead(`\\[${GAP}[{[]`);

const PLAIN_VALUE = `(?:null${GAP},${GAP}){0,4}(?:[-\\d]|true|false|"(?!\\{))`;

/** A list that is one record, for it begins with a plain value. Text that holds an object is none. */
export const OPENS_ROW = ahead(`\\[${GAP}${PLAIN_VALUE}`);

/** Such a record, or a list of them. */
export const OPENS_ROWS = ahead(`(?:\\[${GAP}){1,3}${PLAIN_VALUE}`);
