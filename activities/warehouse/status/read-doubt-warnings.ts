import { DOUBTS, type Doubt } from '../../distance';
import { chunks } from '../chunks';
import { readStoredVehicle, type PeriodDistance } from '../queries';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { counted, type Warning } from './warning';

type DoubtRow = Row<'vehicle_period_distances', 'organization_id' | 'period_id' | 'vehicle_id'> & {
  doubt: Doubt;
  count: number;
};

interface Cause {
  count: number;
  /** From the newest period that has this doubt. */
  example: DoubtRow;
}

/** The doubtful distances of these periods, which are in order of start. The examples are one for each cause. */
export async function readDoubtWarnings(session: Session, periods: PeriodDistance[]): Promise<Warning[]> {
  const { db } = session;
  const doubtful = periods.filter((period) => period.doubtfulVehicles > 0);
  const causes = new Map<Doubt, Cause>();
  for (const chunk of chunks(doubtful, 100)) {
    const rows = await db('vehicle_period_distances')
      .whereNotNull('doubt')
      .where((any) => {
        for (const { organizationId, periodId } of chunk)
          any.orWhere({ organization_id: organizationId, period_id: periodId });
      })
      .groupBy('organization_id', 'period_id', 'doubt')
      .count({ count: '*' })
      .min({ vehicle_id: 'vehicle_id' })
      .select<DoubtRow[]>('organization_id', 'period_id', 'doubt');
    for (const { organizationId, periodId } of chunk) {
      for (const row of rows.filter((one) => one.organization_id === organizationId && one.period_id === periodId)) {
        causes.set(row.doubt, { count: row.count + (causes.get(row.doubt)?.count ?? 0), example: row });
      }
    }
  }
  if (causes.size === 0) return [];

  const count = doubtful.reduce((sum, period) => sum + period.doubtfulVehicles, 0);
  const message =
    `${counted(count, 'distance is', 'distances are')} doubtful, and may be more than 5% off. ` +
    'Each is the best figure there is, and stays in the averages. The column doubt of vehicle_period_distances marks them.';
  const examples: string[] = [];
  for (const [doubt, cause] of [...causes].sort(
    ([a, one], [b, other]) => other.count - one.count || a.localeCompare(b),
  )) {
    const example = await describeExample(session, cause.example);
    examples.push(`${cause.count.toLocaleString('en-US')} × ${doubt}, as for ${example}: ${DOUBTS[doubt]}`);
  }
  return [{ code: 'doubtful_distances', count, message, examples }];
}

async function describeExample(session: Session, row: DoubtRow): Promise<string> {
  const { organization_id: organizationId, period_id: periodId, vehicle_id: vehicleId } = row;
  const named = `vehicle ${vehicleId} in period ${periodId} of ${organizationId}`;
  const stored =
    row.doubt === 'odometer_disagrees' && (await readStoredVehicle(session, { organizationId, periodId }, vehicleId));
  if (!stored) return named;
  const km = (metres: number | null): string => `${((metres ?? 0) / 1000).toFixed(1)} km`;
  return `${named} (${km(stored.odometerDistanceM)} by the odometer, ${km(stored.distanceM)} by the positions)`;
}
