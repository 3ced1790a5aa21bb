// Where files are: finds the hours of a folder or a bucket, lists their files, and reads their bytes.
// It knows nothing of what a file holds.
export type {
  Lake,
  LakeFile,
  LakeOptions,
  Listing,
  Partition,
  PartitionFiles,
  PathProblem,
  PathRange,
  VersionedTable,
} from './lake';
export { hasSameStamp, pathsOf, rootOf } from './lake';
export { isSourceOf, lakeLocation } from './parse-source';
export { lakeOptionsOf, openLake } from './open-lake';
export { partitionHourOf } from './paths/partition-of';
export { describeVersionedTable } from './paths/versioned-table';
export { samplePartitions, spread } from './sample-lake';
