import type { Span } from '../../time';
import { chunks } from '../chunks';
import { CALENDAR } from '../settings';
import { spanOf } from '../sql-time';
import type { Session } from '../warehouse';

/** What a period is. */
export interface Definition {
  span: Span;
  name: string | null;
  /** The one vehicle of a period from a roster. Null for a period of the whole organization. */
  onlyVehicleId: string | null;
  /** The spans that the calendar gives it. Events may have replaced those. */
  calendarSpans: Span[];
  isDeleted: boolean;
}

export interface Vehicle {
  key: number;
  id: string;
}

/** By id. A period whose events have been withdrawn has none. */
export async function readDefinitions(
  { db }: Session,
  organizationId: string,
  periodIds: string[],
): Promise<Map<string, Definition>> {
  const definitions = new Map<string, Definition>();
  for (const ids of chunks(periodIds)) {
    // All columns, since an older warehouse lacks the name and the vehicle.
    for (const row of await db('operating_periods').where('organization_id', organizationId).whereIn('id', ids)) {
      definitions.set(row.id, {
        span: spanOf(row),
        name: row.period_name ?? null,
        onlyVehicleId: row.only_vehicle_id ?? null,
        calendarSpans: [],
        isDeleted: row.deleted_at !== null,
      });
    }
    const events = await db('fm_period_events')
      .where({ organization_id: organizationId, file_key: CALENDAR })
      .whereIn('period_id', ids)
      .select<Array<Record<'period_id' | 'start' | 'finish', string>>>('period_id', 'start', 'finish');
    for (const event of events) definitions.get(event.period_id)?.calendarSpans.push(spanOf(event));
  }
  return definitions;
}

export function isOfCalendar(definition: Definition | undefined, { startMs, finishMs }: Span): boolean {
  return definition?.calendarSpans.some((span) => span.startMs === startMs && span.finishMs === finishMs) ?? false;
}

/** An organization's vehicles in the order of their keys: all, the named, or those from one key up to another, which is left out. */
export async function readFleet(
  { db, engine }: Session,
  organizationId: string,
  { ids, keyRange }: { ids?: string[]; keyRange?: [number, number] } = {},
): Promise<Vehicle[]> {
  let rows: Array<[number, string]> = [];
  for (const some of ids ? chunks([...new Set(ids)]) : [undefined]) {
    const query = db('fm_vehicles').where('organization_id', organizationId).select('id', 'vehicle_id');
    if (some) query.whereIn('vehicle_id', some);
    if (keyRange) query.whereBetween('id', [keyRange[0], keyRange[1] - 1]);
    const { sql, bindings } = query.toSQL();
    rows = rows.concat(await engine.selectArrays<[number, string]>(db, sql, bindings as string[]));
  }
  return rows.map(([key, id]) => ({ key, id })).sort((a, b) => a.key - b.key);
}
