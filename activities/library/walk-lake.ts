import { UnreadableFileError } from '../errors';
import type { Lake } from '../lake';
import { parseMapping, type Mapping, type MappingSettings } from '../mapping';
import { EVERY_HOUR, parseHourRange, type Hour, type HourRange } from '../time';

/** Days or hours, both included. An end that is left out is open. */
export interface RangeOptions {
  from?: string;
  to?: string;
}

/** Checks the settings of a mapping, and gives the lake its kind of partitions. */
export function withMapping(lake: Lake, settings: MappingSettings | undefined): { lake: Lake; mapping?: Mapping } {
  if (settings === undefined) return { lake };
  const mapping = parseMapping(settings);
  return { lake: lake.withOptions(mapping), mapping };
}

export function rangeOf({ from, to }: RangeOptions): HourRange {
  return parseHourRange({ from: from ?? EVERY_HOUR.from, to }, '');
}

/** The lake's event files in time order. A folder that cannot be listed throws, after all that can be has been given. */
export async function* walkLake(
  lake: Lake,
  range: RangeOptions = {},
): AsyncGenerator<{ path: string; hour: Hour; bytes: number }> {
  const { partitions, unreadable } = await lake.listPartitions(rangeOf(range));
  let problem = unreadable[0];
  for (const partition of partitions) {
    const listed = await lake.listFiles(partition);
    problem ??= listed.unreadable[0];
    for (const { path, bytes } of listed.files) yield { path, hour: partition.hour, bytes };
  }
  if (problem) throw new UnreadableFileError(`Cannot read ${problem.path}: ${problem.reason}`);
}
