import type { PeriodDistance } from '../queries';
import { readZone } from '../settings';
import { schemaHas, type Session } from '../warehouse';
import { counted, MAX_EXAMPLES, toSecond, type Warning } from './warning';

/** Fewer in a period are a hiccup of the feed, and no sign of a wrong mapping. */
const LEAST_POSITIONS = 10;

/** Those of these periods in which many different positions share a vehicle and an instant. */
export async function readSharedInstantWarnings(session: Session, periods: PeriodDistance[]): Promise<Warning[]> {
  if (!schemaHas(session, 'misreadings')) return [];
  const chosen = new Set(periods.map(({ organizationId, periodId }) => `${organizationId}\0${periodId}`));
  const all = await session
    .db('fm_shared_instants')
    .where('positions', '>=', LEAST_POSITIONS)
    .orderByRaw('positions desc, organization_id, period_id');
  const rows = all.filter((row) => chosen.has(`${row.organization_id}\0${row.period_id}`));
  if (rows.length === 0) return [];

  const positions = rows.reduce((sum, row) => sum + row.positions, 0);
  const message =
    `${counted(positions, 'position shares', 'positions share')} a vehicle and an instant with a different position. ` +
    'Only one counts for each instant, so distances may be far too short, or mix several vehicles. Check that ' +
    'files[].fields.time in fleetmeter.json gives the time to the second, and not a date, and that ' +
    'files[].fields.vehicle is the id of one vehicle, and not a route or a constant. If both are right, ' +
    'two trackers may send one id.';
  const zone = await readZone(session);
  const examples = rows
    .slice(0, MAX_EXAMPLES)
    .map(
      (row) =>
        `${counted(row.positions, 'position', 'positions')} in period ${row.period_id} of ${row.organization_id}, ` +
        `as for vehicle ${row.vehicle_id} at ${toSecond(row.gps_time, zone)} ${zone}`,
    );
  return [{ code: 'shared_instants', count: rows.length, message, examples }];
}
