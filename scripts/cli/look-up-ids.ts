import {
  readKnownPeriods,
  readKnownVehicles,
  readOrganizationIds,
  type KnownPeriod,
  type KnownVehicle,
} from '../../activities/warehouse/queries/read-known-ids';
import type { Session } from '../../activities/warehouse/warehouse';
import { unknownId } from './unknown-id';

export interface Ids {
  organizationId?: string;
  periodId?: string;
  vehicleId?: string;
}

/** The periods and vehicles that have these ids, in whichever organizations. An unknown id throws, with near matches. */
export async function lookUpIds(
  session: Session,
  { organizationId, periodId, vehicleId }: Ids,
): Promise<{ periods: KnownPeriod[]; vehicles: KnownVehicle[] }> {
  const pick = async <T>(
    noun: string,
    id: string | undefined,
    read: Read<T>,
    idOf: (one: T) => string,
  ): Promise<T[]> => {
    if (id === undefined) return [];
    const known = await read(session, organizationId);
    const found = known.filter((one) => idOf(one) === id);
    if (found.length > 0) return found;
    throw unknownId(noun, id, known.map(idOf), noun === 'organization' ? undefined : organizationId);
  };
  await pick('organization', organizationId, readOrganizationIds, (id) => id);
  return {
    periods: await pick('period', periodId, readKnownPeriods, (period) => period.periodId),
    vehicles: await pick('vehicle', vehicleId, readKnownVehicles, (vehicle) => vehicle.vehicleId),
  };
}

type Read<T> = (session: Session, organizationId?: string) => Promise<T[]>;
