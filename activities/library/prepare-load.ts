import type { Lake } from '../lake';
import { removeLeftOutFiles, tryMapping } from '../loading';
import { calendarOf, mappingKeyOf, NO_MAPPING, type Mapping } from '../mapping';
import { rangesOfHours } from '../nights';
import { keepForNewNames } from '../pruning';
import type { HourRange } from '../time';
import {
  readOutdatedHoursMs,
  readSetting,
  readZone,
  recordChoice,
  transact,
  writeSetting,
  type Warehouse,
} from '../warehouse';
import { adoptZone, replaceCalendar } from '../warehouse/aggregating';
import { checkLake, checkMappingGiven, markOutdatedFiles } from '../warehouse/writing';

interface Job {
  lake: Lake;
  warehouse: Warehouse;
  mapping?: Mapping;
  signal?: AbortSignal;
}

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
 * to visit outside the range, among them those whose files another mapping has read, and how many files this one
 * has taken out.
 */
export async function prepareLoad(
  job: Job,
  { range, others = [], skipTrial, check }: Plan,
): Promise<{ others: HourRange[]; removed: number }> {
  const { lake, warehouse, mapping } = job;
  await checkLake(warehouse, lake);
  await checkMappingGiven(warehouse, mapping);
  await check?.();
  if (!skipTrial) await tryMapping(lake, mapping, range, warehouse);
  const removed = await adoptMapping(job);
  return { others: rangesOfHours(others, await readOutdatedHoursMs(warehouse), range), removed };
}

/** Makes a mapping the warehouse's. Returns how many files it leaves out whose rows were taken out. */
export async function adoptMapping(job: Job): Promise<number> {
  const { lake, warehouse, mapping: given, signal } = job;
  await checkMappingGiven(warehouse, given);
  const mapping = given ?? NO_MAPPING;
  const key = mappingKeyOf(mapping);
  const known = (await readSetting(warehouse, 'mapping')) ?? { key: '', marked: true };
  if (known.key !== key || !known.marked || (await readZone(warehouse)) !== mapping.timezone) {
    await transact(warehouse, { lock: 'fold', signal }, async (session) => {
      const replacedKey = (await readSetting(session, 'mapping'))?.key ?? '';
      // This waits for the loads that are committing, and later ones by another mapping fail. So none escapes its mark.
      await writeSetting(session, 'mapping', { key, marked: true });
      if ((await readZone(session)) !== mapping.timezone)
        await adoptZone(session, mapping.timezone, { isNew: replacedKey !== key });
      if (replacedKey !== key) {
        await recordChoice(session, 'mapping', replacedKey);
        await keepForNewNames(session);
        await replaceCalendar(session, calendarOf(mapping));
      }
      await markOutdatedFiles(session, mapping, lake.options);
    });
  }
  return removeLeftOutFiles(job, mapping);
}
