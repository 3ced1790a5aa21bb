import type { Knex } from 'knex';
import { chunks } from '../chunks';

/**
 * The small integers that stand for vehicles in the large tables, made where they are missing. A key says nothing by
 * itself, so it may be committed ahead of the rows that use it, and parallel loads need not wait for each other.
 */
export async function vehicleKeys(db: Knex, organizationId: string, ids: string[]): Promise<Map<string, number>> {
  const keys = new Map<string, number>();
  const lookUp = async (wanted: string[]): Promise<void> => {
    const rows = await db('fm_vehicles')
      .where('organization_id', organizationId)
      .whereIn('vehicle_id', wanted)
      .select<Array<{ id: number; vehicle_id: string }>>('id', 'vehicle_id');
    for (const row of rows) keys.set(row.vehicle_id, row.id);
  };
  // Sorted, because upserts in different orders deadlock.
  for (const chunk of chunks(ids.toSorted())) {
    await lookUp(chunk);
    const missing = chunk.filter((id) => !keys.has(id));
    if (missing.length === 0) continue;
    await db('fm_vehicles')
      .insert(missing.map((id) => ({ organization_id: organizationId, vehicle_id: id })))
      .onConflict(['organization_id', 'vehicle_id'])
      .merge(['vehicle_id']);
    await lookUp(missing);
  }
  return keys;
}
