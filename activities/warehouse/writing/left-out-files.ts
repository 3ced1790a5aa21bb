import { pathsOf, type LakeOptions } from '../../lake';
import { rowChunks } from '../chunks';
import { LEFT_OUT } from '../settings';
import { isUndatedFile } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { forgetFailures } from './failed-files';
import { fileKeyOf, lockFiles } from './ledger';
import { removeRowsOf } from './remove-rows';

type Placed = Row<'fm_files', 'path' | 'partition_hour'>;

export function isLeftOut(file: Placed, { partitions, holdsNothing }: LakeOptions): boolean {
  return (isUndatedFile(file) && partitions !== 'none') || (holdsNothing?.(file.path) ?? false);
}

/** The files that still have rows or a failure from an earlier mapping, though these options leave them out. */
export async function readLeftOutFiles({ db }: Session, options: LakeOptions): Promise<Placed[]> {
  const outdated = await db('fm_files').where('outdated', 1).select('path', 'partition_hour');
  const failed = options.holdsNothing ? await db('fm_failed_files').select('path', 'partition_hour') : [];
  const files = [...outdated, ...failed].filter((file) => isLeftOut(file, options));
  return [...new Map(files.map((file) => [file.path, file])).values()];
}

/** Takes out all that these files gave. */
export async function recordLeftOut(session: Session, files: Placed[]): Promise<void> {
  const paths = pathsOf(files);
  await lockFiles(session, paths);
  await removeRowsOf({ ...session, cause: 'mapping' }, paths);
  await forgetFailures(session, paths);
  const counts = { bytes: 0, events_read: 0, events_accepted: 0, events_rejected: 0, fixes: 0, misdated_fixes: 0 };
  const empty = { ...counts, sha256: '', run_id: '', reading_key: LEFT_OUT };
  for (const rows of rowChunks(files.map((file) => ({ ...file, ...empty, file_key: fileKeyOf(file.path) })))) {
    await session
      .db('fm_files')
      .whereIn(
        'file_key',
        rows.map((row) => row.file_key),
      )
      .delete();
    await session.db('fm_files').insert(rows);
  }
}
