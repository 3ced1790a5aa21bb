import { chunks } from '../chunks';
import { inOrganization } from '../queries';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { counted, MAX_EXAMPLES, type Warning } from './warning';

const WHOLE_NUMBER = /^(-?\d+)(?:\.0+)?$/;
const KEYS_PER_QUERY = 5000;

type Vehicle = Row<'fm_vehicles'>;

/** Ids of one organization that differ only as `7` and `7.0`. Their rows may lie at any times, so no dates narrow them. */
export async function readSplitIdWarnings(session: Session, organizationId?: string): Promise<Warning[]> {
  const vehicles = session.db('fm_vehicles').where(inOrganization('organization_id', organizationId));
  if (!(await vehicles.clone().where('vehicle_id', 'like', '%.%0').first('id'))) return [];
  const known = sameNumbers(await vehicles.orderBy(['organization_id', 'vehicle_id']));
  const split = sameNumbers(await withRows(session, known.flat()));
  if (split.length === 0) return [];

  const message =
    `${counted(split.length, 'id is', 'ids are')} written both with and without decimals, as pandas does once an id is ` +
    'missing. Each spelling counts as a vehicle of its own, so distances are split, averages are too low, and breaks ' +
    'may miss their vehicle. Export the ids as text or whole numbers, or name another column in files[].fields.vehicle ' +
    'of fleetmeter.json.';
  const examples = split
    .slice(0, MAX_EXAMPLES)
    .map((ids) => `vehicles ${ids.map((one) => one.vehicle_id).join(' and ')} of ${ids[0]!.organization_id}`);
  return [{ code: 'split_ids', count: split.length, message, examples }];
}

/** The groups of two or more whose ids spell one whole number. */
function sameNumbers(vehicles: Vehicle[]): Vehicle[][] {
  const groups = new Map<string, Vehicle[]>();
  for (const vehicle of vehicles) {
    const number = WHOLE_NUMBER.exec(vehicle.vehicle_id)?.[1];
    if (number === undefined) continue;
    const key = `${number} ${vehicle.organization_id}`;
    groups.set(key, [...(groups.get(key) ?? []), vehicle]);
  }
  return [...groups.values()].filter((group) => group.length > 1);
}

/** A key outlives its rows. Each is looked up at the start of its range, since `exists` may become a scan of the fixes. */
async function withRows({ db }: Session, vehicles: Vehicle[]): Promise<Vehicle[]> {
  const found = new Set<number>();
  for (const some of chunks(vehicles, KEYS_PER_QUERY)) {
    const keys = await db({ v: 'fm_vehicles' })
      .whereRaw(`v.id in (${some.map(({ id }) => id).join()})`)
      .whereRaw(
        `coalesce((select f.vehicle_key from fm_fixes f where f.vehicle_key = v.id order by f.gps_time limit 1),
          (select e.vehicle_key from fm_vehicle_events e where e.vehicle_key = v.id order by e.kind limit 1)) is not null`,
      )
      .pluck<number[]>('v.id');
    for (const key of keys) found.add(key);
  }
  return vehicles.filter(({ id }) => found.has(id));
}
