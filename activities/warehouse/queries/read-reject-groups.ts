import type { Knex } from 'knex';
import { REJECT_LABELS, type RejectCode } from '../../reading/reject-codes';
import type { Session } from '../warehouse';

export interface RejectGroup {
  code: string;
  label: string;
  count: number;
  example: { path: string; line: number; reason: string };
}

/** The rejects by kind, the commonest first: all of them, or those in the files that one run loaded. */
export async function readRejectGroups({ db }: Session, runId?: string): Promise<RejectGroup[]> {
  const rejects = (): Knex.QueryBuilder =>
    db({ r: 'fm_rejects' })
      .join({ f: 'fm_files' }, 'f.file_key', 'r.file_key')
      .where(runId === undefined ? {} : { 'f.run_id': runId });
  const kinds = await rejects()
    .groupBy('r.code')
    .count({ count: '*' })
    .min({ first: 'r.id' })
    .select<Array<{ code: string; count: number; first: number }>>('r.code');
  const groups: RejectGroup[] = [];
  for (const { code, count, first } of kinds) {
    const example = await rejects()
      .where('r.id', first)
      .first<RejectGroup['example'] | undefined>('f.path', 'r.line', 'r.reason');
    if (example) groups.push({ code, label: REJECT_LABELS[code as RejectCode] ?? code, count, example });
  }
  return groups.sort((a, b) => b.count - a.count || a.code.localeCompare(b.code));
}
