// Where files are: finds the hours of a folder or a bucket, lists their files, and reads their bytes.
// It knows nothing of what a file holds.
export type { Lake, LakeFile, Listing, Partition, PartitionFiles, PathProblem } from './lake';
export { hasSameStamp, pathsOf } from './lake';
export { lakeLocation } from './parse-source';
export { openLake } from './open-lake';
export { partitionHourOf } from './paths/partition-of';
export { samplePartitions, spread } from './sample-lake';
