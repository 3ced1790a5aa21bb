import type { Knex } from 'knex';
import { FIX_COLUMNS, WINNING_KEYS } from '../fixes';
import type { Span } from '../time';
import { sqlRange } from './sql-time';
import { schemaHas, type Session } from './warehouse';

/** Which of the further columns any fix may have. Until one has, no query needs to read or sort it. */
export type Extras = Partial<Record<'label' | 'odometer', boolean>>;

export async function readExtras(session: Session): Promise<Extras> {
  const isMarked = async (mark: string): Promise<boolean> =>
    (await session.db('fm_batches').where(mark, 1).limit(1).pluck('id')).length > 0;
  return {
    label: schemaHas(session, 'labels') && (await isMarked('labelled')),
    odometer: schemaHas(session, 'unseenDriving') && (await isMarked('has_odometer')),
  };
}

/** The terms by which the first fix of an instant is the winner. The further columns never decide its position. */
export function winningOrder({ label, odometer }: Extras, table = 'fm_fixes'): string {
  const columns = [...WINNING_KEYS.map((key) => FIX_COLUMNS[key].name), ...(label ? ['label'] : [])];
  return [...columns.map((column) => `${table}.${column}`), ...(odometer ? [odometerSql(table)] : [])].join(', ');
}

/** Null where a whole batch has no reading, and 0 where only this fix has none. */
export function odometerSql(table: string): string {
  return `coalesce(${table}.odometer, 0)`;
}

/** One vehicle's rows of `fm_fixes`. A stuck clock gives an instant very many, and only after `=` can SQLite narrow them by batch. */
export function fixesWithin(db: Knex, vehicleKey: number, span: Span): Knex.QueryBuilder {
  const [start, finish] = sqlRange(span);
  const fixes = db('fm_fixes').where('vehicle_key', vehicleKey);
  return start === finish ? fixes.where('gps_time', start) : fixes.whereBetween('gps_time', [start, finish]);
}
