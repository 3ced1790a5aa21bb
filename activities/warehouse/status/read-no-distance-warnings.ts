import { periodKeyOf } from '../period-ref';
import type { PeriodDistance } from '../queries';
import type { Session } from '../warehouse';
import { counted, MAX_EXAMPLES, type Warning } from './warning';

/** Where these periods have vehicles, and not one of them has driven. The fixes of each vehicle hint at the cause. */
export async function readNoDistanceWarnings({ db }: Session, periods: PeriodDistance[]): Promise<Warning[]> {
  const withVehicles = periods.filter(({ vehicles }) => vehicles > 0);
  const count = withVehicles.length;
  if (count === 0 || periods.some(({ totalDistanceM }) => totalDistanceM > 0)) return [];

  const examples: string[] = [];
  for (const period of withVehicles.sort((a, b) => b.vehicles - a.vehicles).slice(0, MAX_EXAMPLES)) {
    const { most } = await db('vehicle_period_distances')
      .where(periodKeyOf(period))
      .max({ most: 'fixes' })
      .first<{ most: number | null }>();
    // One fix in all is a feed that has just begun.
    if (count === 1 && period.vehicles === 1 && most === 1) return [];
    const fixes = most === 1 ? 'a single fix each' : `up to ${counted(most ?? 0, 'fix', 'fixes')} each`;
    examples.push(
      `period ${period.periodId} of ${period.organizationId} has ${counted(period.vehicles, 'vehicle', 'vehicles')}, with ${fixes}`,
    );
  }
  const message =
    'Every distance is 0, although there are positions. Unless the whole fleet stood still, the files are misread. ' +
    'If each vehicle has a single fix, files[].fields.vehicle in fleetmeter.json may name a row number, or ' +
    'files[].fields.time a date. Otherwise check files[].fields.lat and lng.';
  return [{ code: 'no_distance', count, message, examples }];
}
