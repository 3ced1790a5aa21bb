import { pathsOf, type LakeOptions } from '../../lake';
import { mappingKeyOf, type Mapping } from '../../mapping';
import { readSetting } from '../settings';
import { fromSqlTime } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';
import { isLeftOut, isOutdated, SINGLE_EVENT_PREFIX, type KeyedFile } from '../writing';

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
    .select<KeyedFile[]>('path', 'partition_hour', ...(schemaHas(session, 'nights') ? ['reading_key'] : []));
  if (isMarked && !schemaHas(session, 'filesToSettle')) return { leftOut: [], hoursMs: [] };
  const outdated = (await files.where(isMarked ? { outdated: 1 } : {})).filter((file) =>
    isOutdated(file, mapping, options),
  );
  return {
    leftOut: pathsOf(outdated.filter((file) => isLeftOut(file, options))),
    hoursMs: outdated.filter((file) => !isLeftOut(file, options)).map((file) => fromSqlTime(file.partition_hour)),
  };
}
