import { pathsOf, type LakeOptions } from '../../lake';
import { mappingKeyOf, readingKeyOf, type Mapping } from '../../mapping';
import { LEFT_OUT, readSetting } from '../settings';
import { fromSqlTime } from '../sql-time';
import type { Row } from '../tables';
import { schemaHas, type Session } from '../warehouse';
import { isLeftOut, SINGLE_EVENT_PREFIX } from '../writing';

type LedgerRow = Row<'fm_files', 'path' | 'partition_hour'> & Partial<Row<'fm_files', 'reading_key'>>;

/** What a run with this mapping would find outdated: the files that it leaves out, and the hours of those that it reads again. */
export async function readFilesToRevisit(
  session: Session,
  mapping: Mapping,
  options: LakeOptions,
): Promise<{ leftOut: string[]; hoursMs: number[] }> {
  const { db } = session;
  const known = (await readSetting(session, 'mapping')) ?? { key: '', marked: true };
  const isMarked = known.key === mappingKeyOf(mapping) && known.marked === true;
  const files = db('fm_files')
    .whereNot('path', 'like', `${SINGLE_EVENT_PREFIX}%`)
    .orderBy(['partition_hour', 'path'])
    .select<LedgerRow[]>('path', 'partition_hour', ...(schemaHas(session, 'nights') ? ['reading_key'] : []));
  if (isMarked && !schemaHas(session, 'filesToSettle')) return { leftOut: [], hoursMs: [] };
  const outdated = (await files.where(isMarked ? { outdated: 1 } : {})).filter(
    (file) =>
      (file.reading_key ?? '') !== (isLeftOut(file, options) ? LEFT_OUT : (readingKeyOf(mapping, file.path) ?? '')),
  );
  return {
    leftOut: pathsOf(outdated.filter((file) => isLeftOut(file, options))),
    hoursMs: outdated.filter((file) => !isLeftOut(file, options)).map((file) => fromSqlTime(file.partition_hour)),
  };
}
