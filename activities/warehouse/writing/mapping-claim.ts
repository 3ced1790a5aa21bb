import { FleetmeterError } from '../../errors';
import { calendarOf, mappingKeyOf, NO_MAPPING, readingKeyOf, type Mapping } from '../../mapping';
import { replaceCalendar } from '../aggregating';
import { readSetting, writeSetting } from '../settings';
import { fromSqlTime } from '../sql-time';
import { transact } from '../transact';
import type { Session, Warehouse } from '../warehouse';
import { SINGLE_EVENT_PREFIX } from './lake-claim';

const FILES_PER_PAGE = 5000;

/** A worker started in the wrong folder finds no mapping, and would turn every mapped file into rejects. */
export async function checkMappingGiven(warehouse: Warehouse, mapping: Mapping | undefined): Promise<void> {
  if (mapping || !(await readSetting(warehouse, 'mapping'))?.key) return;
  if ((await warehouse.db('fm_files').limit(1).pluck('file_key')).length === 0) return;
  throw new FleetmeterError(
    `The warehouse ${warehouse.label} was loaded by a mapping, and none is given here. Run in the folder of its ` +
      'fleetmeter.json, or give --config FILE. To drop the mapping on purpose, give a file that holds {}.',
  );
}

/** Makes a mapping the warehouse's. Returns the starts of the hours with files that were read by another. */
export async function adoptMapping(
  warehouse: Warehouse,
  given: Mapping | undefined,
  signal?: AbortSignal,
): Promise<number[]> {
  await checkMappingGiven(warehouse, given);
  const mapping = given ?? NO_MAPPING;
  const key = mappingKeyOf(mapping);
  const known = (await readSetting(warehouse, 'mapping')) ?? { key: '', settled: true };
  if (known.key === key && known.settled) return [];
  if (known.key !== key) {
    await transact(warehouse, { lock: 'fold', signal }, async (session) => {
      await writeSetting(session, 'mapping', { key, settled: false });
      await replaceCalendar(session, calendarOf(mapping));
    });
  }

  const hours = new Set<string>();
  for (let after = ''; ;) {
    const rows = await warehouse
      .db('fm_files')
      .where('file_key', '>', after)
      .orderBy('file_key')
      .limit(FILES_PER_PAGE)
      .select<Array<Record<'file_key' | 'path' | 'partition_hour' | 'reading_key', string>>>(
        'file_key',
        'path',
        'partition_hour',
        'reading_key',
      );
    for (const { path, partition_hour, reading_key } of rows) {
      if (!path.startsWith(SINGLE_EVENT_PREFIX) && reading_key !== (readingKeyOf(mapping, path) ?? ''))
        hours.add(partition_hour);
    }
    if (rows.length < FILES_PER_PAGE) return [...hours].map(fromSqlTime);
    after = rows.at(-1)!.file_key;
  }
}

/** After a run has been through the hours that `adoptMapping` gave. */
export async function settleMapping({ db }: Session, mapping: Mapping | undefined): Promise<void> {
  const state = (settled: boolean): string => JSON.stringify({ key: mappingKeyOf(mapping ?? NO_MAPPING), settled });
  await db('fm_settings')
    .where({ name: 'mapping', value: state(false) })
    .update({ value: state(true) });
}
