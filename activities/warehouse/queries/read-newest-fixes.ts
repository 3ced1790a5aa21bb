import { fromSqlTime, toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';

/** The time of each organization's newest fix. One from the future has a wrong clock, and says nothing of the feed. */
export async function readNewestFixesMs({ db }: Session, nowMs: number): Promise<Map<string, number>> {
  const newest = db({ f: 'fm_fixes' })
    .whereRaw('f.vehicle_key = v.id')
    .where('f.gps_time', '<=', toSqlTime(nowMs))
    .orderBy('f.gps_time', 'desc')
    .limit(1)
    .select('f.gps_time');
  const rows = await db({ v: 'fm_vehicles' })
    .groupBy('v.organization_id')
    .select<Array<{ organization_id: string; at: string | null }>>(
      'v.organization_id',
      db.raw('max(?) as ??', [newest, 'at']),
    );
  return new Map(rows.flatMap(({ organization_id, at }) => (at === null ? [] : [[organization_id, fromSqlTime(at)]])));
}
