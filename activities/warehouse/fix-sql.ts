import type { Knex } from 'knex';
import { FIX_COLUMNS, WINNING_KEYS } from '../fixes';
import type { Span } from '../time';
import { sqlRange } from './sql-time';

/** The columns by which the first fix of an instant is the winner. */
export const WINNING_COLUMNS = WINNING_KEYS.map((key) => FIX_COLUMNS[key].name);

export const POSITION_RANK = WINNING_COLUMNS;

/** One vehicle's rows of `fm_fixes`. A stuck clock gives an instant very many, and only after `=` can SQLite narrow them by batch. */
export function fixesWithin(db: Knex, vehicleKey: number, span: Span): Knex.QueryBuilder {
  const [start, finish] = sqlRange(span);
  const fixes = db('fm_fixes').where('vehicle_key', vehicleKey);
  return start === finish ? fixes.where('gps_time', start) : fixes.whereBetween('gps_time', [start, finish]);
}
