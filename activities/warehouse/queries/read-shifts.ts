import type { Shift } from '../../distance';
import type { Span } from '../../time';
import type { PeriodRef } from '../period-ref';
import { chunks } from '../chunks';
import type { Session } from '../warehouse';
import { isOfCalendar, readDefinitions, readFleet } from './read-definitions';
import { readInterruptions } from './read-interruptions';
import { readTracks } from './read-tracks';

const VEHICLES_PER_QUERY = 1000;

export interface VehicleShift {
  vehicleId: string;
  vehicleKey: number;
  shift: Shift;
}

interface ShiftRequest extends PeriodRef {
  period: Span;
  vehicleIds?: string[];
}

/** All that is stored about each of the period's vehicles that has a fix in it, or about the chosen ones. One at a time. */
export async function* readShifts(
  session: Session,
  { organizationId, periodId, period, vehicleIds }: ShiftRequest,
): AsyncGenerator<VehicleShift> {
  const definition = (await readDefinitions(session, organizationId, [periodId])).get(periodId);
  const only = definition?.onlyVehicleId;
  const ids = only ? (vehicleIds ?? [only]).filter((id) => id === only) : vehicleIds;
  const byCalendar = isOfCalendar(definition, period);

  for (const chunk of chunks(await readFleet(session, organizationId, { ids }), VEHICLES_PER_QUERY)) {
    const idOf = new Map(chunk.map(({ key, id }) => [key, id]));
    const keys = [...idOf.keys()];
    const interruptions = await readInterruptions(session, keys, period);
    for await (const [key, track] of readTracks(session, keys, period)) {
      const shift = { period, track, ...interruptions(key, period), byCalendar };
      yield { vehicleId: idOf.get(key)!, vehicleKey: key, shift };
    }
  }
}
