import { toSqlTime } from '../sql-time';

/**
 * Rows of `fm_fixes` as flat numbers, `FIX_COLUMNS` to a row and in the table's order: vehicle key, time in
 * milliseconds, batch key, the event's lag, lat, lng. A million small arrays would keep the garbage collector busy.
 */
export type FixRows = Float64Array;

export const FIX_COLUMNS = 6;
const TIME_COLUMN = 1;

/** The value at this index of the flat rows, as a driver should get it. */
export function sqlValue(rows: FixRows, index: number): string | number {
  return index % FIX_COLUMNS === TIME_COLUMN ? toSqlTime(rows[index]!) : rows[index]!;
}
