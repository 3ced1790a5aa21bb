/** The longest id, in UTF-16 code units. */
export const MAX_ID_LENGTH = 255;

/** The largest record, with its white space. A record in UTF-16 or UTF-32 is measured as UTF-8. */
export const MAX_RECORD_BYTES = 1024 * 1024;

/** How deep objects and arrays may nest in a record, itself included. */
export const MAX_NESTING = 64;

/** The most that one gzip file may unpack to. */
export const MAX_DECOMPRESSED_BYTES = 4 * 1024 ** 3;

/** How many times over a file may be gzipped. A gzip can be made to unpack to itself. */
export const MAX_GZIP_LAYERS = 3;

/** The longest `content` and `reason` of a reject, in UTF-16 code units. */
export const MAX_CONTENT_LENGTH = 1000;
export const MAX_REASON_LENGTH = 500;

/** The most records in one batch. */
export const MAX_BATCH_RECORDS = 4096;
