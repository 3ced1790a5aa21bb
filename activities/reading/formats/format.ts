import type { ByteReader } from '../bytes/byte-reader';
import type { JsonObject } from '../events/values';
import type { Ranges } from '../file-source';
import type { Reading } from '../records/reading';
import type { RecordBatch } from '../records/record-batch';

/** How much of a text a sample looks at. */
export const SAMPLE_BYTES = 4 * 1024 * 1024;

/** The seam from bytes to records. A new format implements it, and open-file.ts learns to tell it by its bytes. */
export interface Format {
  name: 'JSON' | 'CSV' | 'Excel' | 'XML' | 'Parquet' | 'GTFS-Realtime' | 'an error page' | 'another form';
  /** Puts every record into the reading's batch, and yields the batch whenever it is full. */
  read(file: FileContent, reading: Reading): AsyncIterable<RecordBatch>;
  /** The first records, with all their fields, and with no mapping. JSON and XML find them, unless `under` says. */
  sample(file: FileContent, maxRecords: number, under?: string): Promise<Sample>;
}

export interface FileContent {
  /** Unpacked, and in UTF-8 if it is text in another known encoding. */
  content: ByteReader;
  /** In place of `content`, for a file of which only parts are to be read. */
  ranges?: Ranges;
}

export interface Sample {
  /** Of a table: its columns, which it has even with no rows. */
  headings?: string[];
  /** Where the format found the records, if they are not at the top: the `under` that reads them. */
  under?: string;
  /** Each value is at the name or dotted path by which `fields` reaches it, such as `#4`, `$sheet` or `../id`. */
  records: JsonObject[];
  notUtf8: boolean;
}
