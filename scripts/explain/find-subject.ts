import { FleetmeterError } from '../../activities/errors';
import type { Session } from '../../activities/warehouse';
import type { KnownPeriod, KnownVehicle } from '../../activities/warehouse/queries';
import { listIds, lookUpIds, quoted, type Ids } from '../cli/look-up-ids';

export interface Subject {
  period: KnownPeriod;
  vehicle: KnownVehicle;
}

/** The one period and vehicle that these ids mean. An organization is needed only where several have both. */
export async function findSubject(
  session: Session,
  ids: Ids & { periodId: string; vehicleId: string },
): Promise<Subject> {
  const { periods, vehicles } = await lookUpIds(session, ids);
  const subjects = vehicles.flatMap((vehicle) =>
    periods.filter((period) => period.organizationId === vehicle.organizationId).map((period) => ({ period, vehicle })),
  );
  if (subjects.length === 1) return subjects[0]!;

  const both = `period ${quoted(ids.periodId)} and vehicle ${quoted(ids.vehicleId)}`;
  const owners = (owned: Array<{ organizationId: string }>): string => listIds(owned.map((one) => one.organizationId));
  throw new FleetmeterError(
    subjects.length === 0
      ? `No organization has both ${both}.\nThe period belongs to ${owners(periods)}, and the vehicle to ${owners(vehicles)}.`
      : `Several organizations have ${both}.\nChoose one with --organization: ${owners(subjects.map((one) => one.period))}.`,
  );
}
