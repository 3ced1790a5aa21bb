import type { Span } from '../../time';
import { fixesWithin } from '../fix-sql';
import { countRows } from '../rows';
import { fromSqlTime, sqlRange } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';

/** SQLite counts on the JS thread, where heartbeats wait for it, and a server may limit a statement's time. */
const INSTANTS_PER_STEP = 200_000;

/** Stops at `most`, so that a long period is not read through. */
export function countFixes({ db }: Session, vehicleKeys: number[], span: Span, most: number): Promise<number> {
  const fixes = db('fm_fixes').whereIn('vehicle_key', vehicleKeys).whereBetween('gps_time', sqlRange(span));
  return countRows(db.from(fixes.select('vehicle_key').limit(most).as('fixes')));
}

/** Whether a vehicle's track has more than so many fixes. Rows that share an instant are one fix of it. */
export async function isTrackLonger(
  { db }: Session,
  vehicleKey: number,
  { startMs, finishMs }: Span,
  most: number,
): Promise<boolean> {
  for (let left = most + 1; left > 0; left -= INSTANTS_PER_STEP) {
    // Asked for the key's columns alone, MariaDB may read the vehicle's history from its start.
    const [last] = await fixesWithin(db, vehicleKey, { startMs, finishMs })
      .min('lat')
      .groupBy('gps_time')
      .orderBy('gps_time')
      .offset(Math.min(left, INSTANTS_PER_STEP) - 1)
      .limit(1)
      .select<Array<Row<'fm_fixes', 'gps_time'>>>('gps_time');
    if (!last) return false;
    startMs = fromSqlTime(last.gps_time) + 1;
  }
  return true;
}
