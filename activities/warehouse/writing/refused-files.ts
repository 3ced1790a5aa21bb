import { refusedFiles } from '../runs';
import type { Row } from '../tables';
import type { Session } from '../warehouse';

export interface RefusedFiles {
  files: number;
  read: number;
  rejected: number;
  /** The first of them, with the reason for its first reject. */
  path: string;
  reason: string;
}

/**
 * For each of these runs that rejected most of what it read, marks the files of which it rejected most. The mark outlasts
 * the run, since later ones find the file unchanged. Returns all the marked files that are not yet mended.
 */
export async function refuseRejectedFiles({ db }: Session, runIds: string[]): Promise<RefusedFiles | null> {
  type Sums = Record<'files' | 'read' | 'rejected', number | string | null>;
  const sums = { read: 'events_read', rejected: 'events_rejected' };
  for (const run_id of runIds) {
    const { read, rejected } = await db('fm_files').where({ run_id }).sum(sums).first<Sums>();
    if (Number(rejected) * 2 <= Number(read)) continue;
    await db('fm_files').where({ run_id }).whereRaw('events_rejected * 2 > events_read').update({ refused: 1 });
  }

  const first = await refusedFiles(db)
    .orderBy(['partition_hour', 'path'])
    .first<Row<'fm_files', 'file_key' | 'path'> | undefined>('file_key', 'path');
  if (!first) return null;
  const { files, read, rejected } = await refusedFiles(db).count({ files: '*' }).sum(sums).first<Sums>();
  const [reason = ''] = await db('fm_rejects')
    .where('file_key', first.file_key)
    .orderBy('line')
    .limit(1)
    .pluck('reason');
  return { files: Number(files), read: Number(read), rejected: Number(rejected), path: first.path, reason };
}

export async function forgetRefusals({ db }: Session): Promise<void> {
  await db('fm_files').where('refused', 1).update({ refused: 0 });
}
