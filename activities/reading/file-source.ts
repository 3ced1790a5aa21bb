/** A file of a lake, with the means to read it. */
export interface FileSource {
  /** Within the lake: it chooses the mapping's entry. */
  path: string;
  bytes: number;
  read(): AsyncIterable<Buffer>;
  /** Without it, a Parquet file is held in memory whole. */
  openRanges?(): Promise<Ranges>;
}

/** One version of a file, read in parts. */
export interface Ranges {
  bytes: number;
  read(start: number, end: number): Promise<Buffer>;
  close(): Promise<void>;
}
