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
  /** Set for the one partition of the files that name no day. Its `hour` is UNDATED, and it comes first. */
  undated?: true;
}

export interface LakeOptions {
  /**
   * With `day`, a path that names only a day belongs to that day, and is in every range that touches it. With `none`,
   * a path that names no day is read too, and is in every range.
   */
  partitions?: 'hour' | 'day' | 'none';
  /** Whether the file at this path is no data, and so is neither listed nor a stray. */
  holdsNothing?: (path: string) => boolean;
}

/** The paths from `from` up to `to`, which is left out. */
export interface PathRange {
  from: string;
  to: string | null;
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

/** A table that keeps its superseded files, so that only its own log says which are live. */
export interface VersionedTable {
  /** Its folder within the lake, with no closing slash. `.` is the lake itself. */
  path: string;
  kind: 'Delta' | 'Iceberg' | 'Hudi';
}

export interface Listing {
  /** In rising order. */
  partitions: Partition[];
  /** The paths, in order, of the files met on the way that belong to no hour. */
  strays: { count: number; examples: string[] };
  /** Folders above the hours that could not be listed: the range may hold more than `partitions`. */
  unreadable: PathProblem[];
  /** The first that was met on the way, if any. */
  versionedTable?: VersionedTable;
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

/** What a warehouse is bound to: the folder that the paths are relative to. One file shares it with its siblings. */
export function rootOf(lake: Pick<Lake, 'location' | 'onlyFile'>): string {
  return lake.onlyFile?.folder ?? lake.location;
}

export interface Lake {
  /** The real path of the folder or file, or `s3://bucket/prefix`: the same for every spelling of one lake. */
  readonly location: string;
  /** Set where the source is one file: its name, and the location of the folder that it lies in. */
  readonly onlyFile?: { name: string; folder: string };
  /** The options in force. One file is read whatever its name says, so its `partitions` are always `none`. */
  readonly options: LakeOptions;
  /**
   * The partitions in a range. With a `limit`, the earliest so many, and later folders need not be searched. A range
   * that `continues` an earlier page leaves out the undated files, and the day that began on that page.
   */
  listPartitions(range: HourRange, limit?: number, continues?: boolean): Promise<Listing>;
  listFiles(partition: Partition, within?: PathRange): Promise<PartitionFiles>;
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
  /** The same lake without these files and folders of this machine, wherever in it they lie. */
  without(localPaths: string[]): Lake;
  close(): void;
}
