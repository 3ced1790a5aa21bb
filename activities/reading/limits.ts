/** The longest id, in UTF-16 code units. */
export const MAX_ID_LENGTH = 255;

/** The largest record, with its white space. A record in UTF-16 or UTF-32 is measured as UTF-8. */
export const MAX_RECORD_BYTES = 1024 * 1024;

/** How deep objects and arrays may nest in a record, itself included. */
export const MAX_NESTING = 64;

/** How many records, and how much of their values, may be held while their parent's id has not yet come. */
export const MAX_WAITING_RECORDS = 1_000_000;
export const MAX_WAITING_CHARACTERS = 128 * 1024 ** 2;

/** The most that one compressed file may unpack to. */
export const MAX_DECOMPRESSED_BYTES = 4 * 1024 ** 3;

/** How much it may unpack to with no record, where it is also packed so many times smaller than that. */
export const MAX_EMPTY_UNPACKING = { bytes: 512 * 1024 ** 2, ratio: 100 };

/** A file fails with more rejects than this, if they are more than this share of its records, also so many rejects further on. */
export const MAX_REJECTS = 100_000;
export const MAX_REJECTED_SHARE = 0.99;
export const MAX_REJECTS_AHEAD = 400_000;

/** How many times over a file may be compressed. A gzip can be made to unpack to itself. */
export const MAX_PACKED_LAYERS = 3;

/** The longest `content` and `reason` of a reject, in UTF-16 code units. */
export const MAX_CONTENT_LENGTH = 1000;
export const MAX_REASON_LENGTH = 500;

/** The most records in one batch. */
export const MAX_BATCH_RECORDS = 4096;

/** The most that a zstd frame may ask to be kept in memory, which is the zstd program's own default. */
export const MAX_ZSTD_WINDOW_BYTES = 128 * 1024 ** 2;

/** How many rows that are not empty may stand above a table's heading. */
export const MAX_TITLE_ROWS = 100;

/** The largest footer or unpacked page of a Parquet file, and the largest such file that cannot be read by ranges. */
export const MAX_PARQUET_PART_BYTES = 256 * 1024 ** 2;
/** The most values in a page. Those with no dictionary are all decoded at once, and each then takes up to 150 bytes. */
export const MAX_PARQUET_PAGE_VALUES = { coded: 16 * 1024 ** 2, plain: 2 * 1024 ** 2 };
