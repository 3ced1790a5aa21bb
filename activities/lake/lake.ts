import type { Hour, HourRange } from '../time';

/** An hour that exists, and where to find its files without searching the lake again. */
export interface Partition {
  hour: Hour;
  /** A few starts of paths, relative to the lake. Every file of the hour starts with one of them. */
  prefixes: string[];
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

export interface PartitionFiles {
  /** In time order: numbers in paths compare as numbers. */
  files: LakeFile[];
  unreadable: PathProblem[];
}

export interface Lake {
  /** The real path of the folder, or `s3://bucket/prefix`: the same for every spelling of one lake. */
  readonly location: string;
  /** The partitions in a range. With a `limit`, the earliest so many, and later folders need not be searched. */
  listPartitions(range: HourRange, limit?: number): Promise<Listing>;
  listFiles(partition: Partition): Promise<PartitionFiles>;
  /** One file by its path. Throws an UnreadableFileError if there is none. */
  file(path: string): Promise<LakeFile>;
  /** The bytes as stored. Throws an UnreadableFileError for a fault of this file, and a FleetmeterError for one of the lake. */
  read(path: string): AsyncIterable<Buffer>;
  close(): void;
}
