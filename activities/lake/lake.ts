import type { Hour, HourRange } from '../time';

/** An hour that exists, and where to find its files without searching the lake again. */
export interface Partition {
  hour: Hour;
  /** A few starts of paths, relative to the lake. Every file of the hour starts with one of them. */
  prefixes: string[];
  /**
   * Files that name only a day go with its first hour. `only` leaves out that hour's own files, where there are none or
   * the range begins later in the day; `too` takes both.
   */
  wholeDay?: 'only' | 'too';
}

export interface LakeOptions {
  /** With `day`, a path that names only a day belongs to that day, and is in every range that touches it. */
  partitions?: 'hour' | 'day' | 'none';
}

/** One version of a file, to be read in parts. A change to it in the meantime is a retryable FleetmeterError. */
export interface FileRanges {
  bytes: number;
  /** From `start` up to `end`, which is left out and lies within the file. */
  read(start: number, end: number): Promise<Buffer>;
  close(): Promise<void>;
}

export interface PathProblem {
  path: string;
  reason: string;
}

export interface Listing {
  /** In rising order. */
  partitions: Partition[];
  /** The paths, in order, of the files met on the way that belong to no hour. */
  strays: { count: number; examples: string[] };
  /** Folders above the hours that could not be listed: the range may hold more than `partitions`. */
  unreadable: PathProblem[];
}

export interface LakeFile {
  /** Relative to the lake, with forward slashes. */
  path: string;
  bytes: number;
  /** While this stays the same, so does the content. Null when the lake cannot promise that. */
  stamp: string | null;
}

export function hasSameStamp(file: LakeFile, known: Pick<LakeFile, 'stamp'>): boolean {
  return file.stamp !== null && file.stamp === known.stamp;
}

export function pathsOf(files: readonly { path: string }[]): string[] {
  return files.map(({ path }) => path);
}

export interface PartitionFiles {
  /** In time order: numbers in paths compare as numbers. */
  files: LakeFile[];
  unreadable: PathProblem[];
}

export interface Lake {
  /** The real path of the folder, or `s3://bucket/prefix`: the same for every spelling of one lake. */
  readonly location: string;
  /**
   * The partitions in a range. With a `limit`, the earliest so many, and later folders need not be searched. A range
   * that `continues` an earlier page leaves out the day that began on that page.
   */
  listPartitions(range: HourRange, limit?: number, continues?: boolean): Promise<Listing>;
  listFiles(partition: Partition): Promise<PartitionFiles>;
  /** One file by its path. Throws an UnreadableFileError if there is none. */
  file(path: string): Promise<LakeFile>;
  /** The bytes as stored. Throws an UnreadableFileError for a fault of this file, and a FleetmeterError for one of the lake. */
  read(path: string): AsyncIterable<Buffer>;
  /** The same by ranges, for a format that is read from its end. The caller closes it. */
  openRanges(path: string): Promise<FileRanges>;
  /** The same lake, in which a large prefix on S3 is listed once for all who ask with this id. */
  forRun(runId: string): Lake;
  /** The same lake with other options. Closing either closes both. */
  withOptions(options: LakeOptions): Lake;
  close(): void;
}
