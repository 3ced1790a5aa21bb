import { chunks } from '../chunks';
import { fromSqlTime, toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';

const VEHICLES_PER_QUERY = 200;

/** The time of each organization's newest fix. One from the future has a wrong clock, and says nothing of the feed. */
export async function readNewestFixesMs({ db }: Session, nowMs: number): Promise<Map<string, number>> {
  const newestMs = new Map<string, number>();
  const vehicles = await db('fm_vehicles').select('id', 'organization_id');
  for (const some of chunks(vehicles, VEHICLES_PER_QUERY)) {
    // Each key is spelled out, which makes it one look-up. For a join or a grouping, some engines read every fix.
    const newest = some.map(({ id }, n) =>
      db('fm_fixes').where('vehicle_key', id).where('gps_time', '<=', toSqlTime(nowMs)).max('gps_time').as(`t${n}`),
    );
    const [times] = await db.select<Array<Record<string, string | null>>>(newest);
    some.forEach(({ organization_id: id }, n) => {
      const time = times![`t${n}`];
      if (time) newestMs.set(id, Math.max(fromSqlTime(time), newestMs.get(id) ?? -Infinity));
    });
  }
  return newestMs;
}
