import type { Knex } from 'knex';
import { FIX_COLUMNS, WINNING_KEYS } from '../fixes';
import type { Span } from '../time';
import { sqlRange } from './sql-time';
import { schemaHas, type Session } from './warehouse';

/** The columns by which the first fix of an instant is the winner. The label never decides its position. */
export function winningColumns({ withLabel }: { withLabel: boolean }): string[] {
  return [...WINNING_KEYS.map((key) => FIX_COLUMNS[key].name), ...(withLabel ? ['label'] : [])];
}

/** Whether any fix may have a label. Until then, no query needs to read or sort that column. */
export async function hasLabels(session: Session): Promise<boolean> {
  if (!schemaHas(session, 'labels')) return false;
  return (await session.db('fm_batches').where('labelled', 1).limit(1).pluck('id')).length > 0;
}

/** One vehicle's rows of `fm_fixes`. A stuck clock gives an instant very many, and only after `=` can SQLite narrow them by batch. */
export function fixesWithin(db: Knex, vehicleKey: number, span: Span): Knex.QueryBuilder {
  const [start, finish] = sqlRange(span);
  const fixes = db('fm_fixes').where('vehicle_key', vehicleKey);
  return start === finish ? fixes.where('gps_time', start) : fixes.whereBetween('gps_time', [start, finish]);
}
