import type { Lake } from '../lake';
import { tryMapping } from '../loading';
import type { Mapping } from '../mapping';
import { rangesOfHours } from '../nights';
import type { HourRange } from '../time';
import { adoptMapping, checkMappingGiven, type Warehouse } from '../warehouse';
import { checkLake } from '../warehouse/writing';

interface Plan {
  range: HourRange;
  /** Hours outside the range that are to be visited too. */
  others?: HourRange[];
  /** Takes the mapping without trying it on some of the lake's files. */
  skipTrial?: boolean;
  /** Further reasons to refuse, which come before the lake is read or anything is changed. */
  check?: () => Promise<void>;
}

/**
 * Refuses a lake or a mapping that does not suit the warehouse, and makes the mapping the warehouse's. Returns the hours
 * to visit outside the range, among them those whose files another mapping has read.
 */
export async function prepareLoad(
  { lake, warehouse, mapping, signal }: { lake: Lake; warehouse: Warehouse; mapping?: Mapping; signal?: AbortSignal },
  { range, others = [], skipTrial, check }: Plan,
): Promise<HourRange[]> {
  await checkLake(warehouse, lake.location);
  await checkMappingGiven(warehouse, mapping);
  await check?.();
  if (!skipTrial) await tryMapping(lake, mapping, range, warehouse);
  return rangesOfHours(others, await adoptMapping(warehouse, mapping, signal), range);
}
