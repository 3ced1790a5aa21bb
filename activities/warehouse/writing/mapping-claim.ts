import { FleetmeterError } from '../../errors';
import type { LakeOptions } from '../../lake';
import { readingKeyOf, type Mapping } from '../../mapping';
import { chunks } from '../chunks';
import { LEFT_OUT, readSetting } from '../settings';
import type { Row } from '../tables';
import type { Session, Warehouse } from '../warehouse';
import { SINGLE_EVENT_PREFIX } from './lake-claim';
import { isLeftOut } from './left-out-files';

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

/** The ledger of format 1 has no reading keys. */
export type KeyedFile = Row<'fm_files', 'path' | 'partition_hour'> & Partial<Row<'fm_files', 'reading_key'>>;

/** Whether this mapping would read a file otherwise than it was read. A single event is no file of the lake. */
export function isOutdated(file: KeyedFile, mapping: Mapping, options: LakeOptions): boolean {
  if (file.path.startsWith(SINGLE_EVENT_PREFIX)) return false;
  return (file.reading_key ?? '') !== (isLeftOut(file, options) ? LEFT_OUT : (readingKeyOf(mapping, file.path) ?? ''));
}

/** Loading a file takes its mark away. */
export async function markOutdatedFiles({ db }: Session, mapping: Mapping, options: LakeOptions): Promise<void> {
  for (let after = ''; ;) {
    const rows = await db('fm_files')
      .where('file_key', '>', after)
      .orderBy('file_key')
      .limit(FILES_PER_PAGE)
      .select('file_key', 'path', 'partition_hour', 'reading_key', 'outdated');
    for (const outdated of [0, 1]) {
      const keys = rows.filter(
        (row) => row.outdated !== outdated && Number(isOutdated(row, mapping, options)) === outdated,
      );
      for (const some of chunks(keys.map((row) => row.file_key)))
        await db('fm_files').whereIn('file_key', some).update({ outdated });
    }
    if (rows.length < FILES_PER_PAGE) return;
    after = rows.at(-1)!.file_key;
  }
}
