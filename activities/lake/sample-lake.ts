import type { HourRange } from '../time';
import type { FileRanges, Lake, LakeFile, Partition } from './lake';

/** How many of a range's first partitions are looked for, and how many of those are opened. */
const PARTITIONS_SOUGHT = 200;
const PARTITIONS_OPENED = 8;

/** The files of a few partitions, spread over the start of a range. Its cost does not grow with the range. */
export async function sampleLake(lake: Lake, range: HourRange): Promise<LakeFile[]> {
  const { partitions } = await lake.listPartitions(range, PARTITIONS_SOUGHT);
  return samplePartitions(lake, partitions);
}

/** The files of a few partitions, spread over all that are given, in their order. */
export async function samplePartitions(lake: Lake, partitions: Partition[]): Promise<LakeFile[]> {
  // Daily files beside hourly ones are few, and are likely to be of another kind.
  const days = partitions.filter(({ wholeDay }) => wholeDay);
  const chosen = new Set([...spread(partitions, PARTITIONS_OPENED), ...spread(days, PARTITIONS_OPENED / 2)]);
  const listed = await Promise.all(partitions.filter((one) => chosen.has(one)).map((one) => lake.listFiles(one)));
  return listed.flatMap(({ files }) => files);
}

/** So many items at even steps, with the first and the last. */
export function spread<Item>(items: Item[], count: number): Item[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, n) => items[Math.round((n * (items.length - 1)) / (count - 1))]!);
}

/** A file with the means to read it, as the readers take it. */
export function sourceOf(
  lake: Pick<Lake, 'read' | 'openRanges'>,
  { path, bytes }: LakeFile,
): { path: string; bytes: number; read(): AsyncIterable<Buffer>; openRanges(): Promise<FileRanges> } {
  return { path, bytes, read: () => lake.read(path), openRanges: () => lake.openRanges(path) };
}
