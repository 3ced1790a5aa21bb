import { distance } from 'fastest-levenshtein';
import { FleetmeterError } from '../../activities/errors';
import type { Session } from '../../activities/warehouse';
import {
  readKnownPeriods,
  readKnownVehicles,
  readOrganizationIds,
  type KnownPeriod,
  type KnownVehicle,
} from '../../activities/warehouse/queries';
import { formatCount } from './format';
import { printable } from './terminal';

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

const MAX_NAMED = 5;

/** Quoted, so that a stray space shows. */
export function quoted(id: string): string {
  return printable(JSON.stringify(id));
}

/** `"a", "b" and 7 more`. */
export function listIds(ids: string[]): string {
  const more = ids.length > MAX_NAMED ? ` and ${formatCount(ids.length - MAX_NAMED)} more` : '';
  return ids.slice(0, MAX_NAMED).map(quoted).join(', ') + more;
}

/** The error for an id that is not among `known`. It offers the near matches, or else what there is. */
function unknownId(noun: string, id: string, known: string[], organizationId?: string): FleetmeterError {
  const ids = [...new Set(known)];
  const near = nearMatches(id, ids);
  const place = organizationId === undefined ? 'The warehouse' : `Organization ${quoted(organizationId)}`;
  const hint =
    near.length > 0
      ? `Near matches: ${listIds(near)}.`
      : ids.length > 0
        ? `It has ${listIds(ids)}.`
        : `It has no ${noun}s at all.`;
  return new FleetmeterError(`${place} has no ${noun} ${quoted(id)}.\n${hint}`);
}

/** Whatever the case. A part of an id is near too, because people type the beginning of a UUID. */
function nearMatches(id: string, ids: string[]): string[] {
  const typed = id.trim().toLowerCase();
  const edits = (other: string): number =>
    other !== typed && typed.length > 1 && other.includes(typed) ? 0.5 : distance(typed, other);
  const near = ids
    .map((known) => ({ known, edits: edits(known.toLowerCase()) }))
    .filter((match) => match.edits <= Math.max(1, typed.length / 3))
    .sort((a, b) => a.edits - b.edits);
  return near
    .filter((match) => match.edits < near[0]!.edits + 1)
    .slice(0, MAX_NAMED)
    .map((match) => match.known);
}
