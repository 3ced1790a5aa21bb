import { UnreadableFileError } from '../errors';
import { lakeOptionsOf, type Lake } from '../lake';
import { parseMapping, type Mapping, type MappingSettings } from '../mapping';
import { parseHourRange, type Hour } from '../time';
import { filesOfDatabase, type Warehouse } from '../warehouse';

/** Days or hours, both included. An end that is left out is open. */
export interface RangeOptions {
  from?: string;
  to?: string;
}

/** Checks the settings of a mapping, and gives the lake as a load into this warehouse sees it. */
export function withMapping(
  source: Lake,
  settings: MappingSettings | undefined,
  warehouse: Warehouse,
): { lake: Lake; mapping?: Mapping } {
  const own = filesOfDatabase(warehouse);
  const lake = own.length > 0 ? source.without(own) : source;
  if (settings === undefined) return { lake };
  const mapping = parseMapping(settings);
  return { lake: lake.withOptions(lakeOptionsOf(mapping)), mapping };
}

/** The lake's event files in time order. A folder that cannot be listed throws, after all that can be has been given. */
export async function* walkLake(
  lake: Lake,
  range: RangeOptions = {},
): AsyncGenerator<{ path: string; hour: Hour; bytes: number }> {
  const { partitions, unreadable } = await lake.listPartitions(parseHourRange(range, ''));
  let problem = unreadable[0];
  for (const partition of partitions) {
    const listed = await lake.listFiles(partition);
    problem ??= listed.unreadable[0];
    for (const { path, bytes } of listed.files) yield { path, hour: partition.hour, bytes };
  }
  if (problem) throw new UnreadableFileError(`Cannot read ${problem.path}: ${problem.reason}`);
}
