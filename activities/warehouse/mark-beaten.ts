import type { Span } from '../time';
import { chunks } from './chunks';
import { sqlRange, toSqlTime } from './sql-time';
import type { Session } from './warehouse';

const VEHICLES_PER_QUERY = 1000;

type Row = [atMs: number, batchKey: number, beaten: number];

/**
 * Where several files give a vehicle's position at one instant, marks all rows but the best as `beaten`, and unmarks one
 * whose betters have gone. That spares `vehicle_locations` from asking of every fix whether a better one exists.
 */
export async function markBeatenFixes(session: Session, vehicleKeys: number[], span: Span): Promise<void> {
  const { db, engine } = session;
  for (const keys of chunks(vehicleKeys, VEHICLES_PER_QUERY)) {
    const contested = await db
      .from(
        db('fm_fixes')
          .whereRaw(`vehicle_key in (${keys.join()})`)
          .whereBetween('gps_time', sqlRange(span))
          .groupBy('vehicle_key', 'gps_time')
          .havingRaw('count(*) + max(beaten) > 1')
          .select('vehicle_key', 'gps_time')
          .as('instants'),
      )
      .groupByRaw('vehicle_key, date(gps_time)')
      .min({ first: 'gps_time' })
      .max({ last: 'gps_time' })
      .select<Array<{ vehicle_key: number; first: string; last: string }>>('vehicle_key');

    for (const { vehicle_key, first, last } of contested) {
      const rows = await engine.selectArrays<Row>(
        db,
        `select ${engine.epochMsSql('gps_time')} as at_ms, batch_key, beaten from fm_fixes
          where vehicle_key = ? and gps_time between ? and ? order by gps_time, event_lag_ms, lat, lng, batch_key`,
        [vehicle_key, first, last],
      );
      for (const beaten of [0, 1]) {
        const wrong = rows.filter(([atMs, , was], n) => was !== beaten && Number(rows[n - 1]?.[0] === atMs) === beaten);
        for (const some of chunks(wrong)) {
          await db('fm_fixes')
            .where({ vehicle_key })
            .whereBetween('gps_time', sqlRange({ startMs: some[0]![0], finishMs: some.at(-1)![0] }))
            .whereIn(
              ['gps_time', 'batch_key'],
              some.map(([atMs, batchKey]) => [toSqlTime(atMs), batchKey]),
            )
            .update({ beaten });
        }
      }
    }
  }
}
