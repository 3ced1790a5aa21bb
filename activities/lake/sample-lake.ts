import type { Lake, LakeFile, Partition } from './lake';

const PARTITIONS_OPENED = 8;

/** The files of a few partitions, spread over all that are given, in their order. Undated files are always among them. */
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
