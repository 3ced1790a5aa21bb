import { traceShift, type HopKind } from '../../activities/distance/explaining/trace-shift';
import { chunks } from '../../activities/warehouse/chunks';
import { chosenShifts, type ChosenShift } from './chosen-shifts';
import type { Selection } from './selection';

/** A fix, and the hop that leads to it. The metres of a vehicle's rows add up to those of its stored row. */
type TrackRow = ChosenShift['ids'] & {
  gpsTime: Date;
  lat: number;
  lng: number;
  kind: HopKind | null;
  distanceM: number;
  rawDistanceM: number;
  doubt: ChosenShift['doubt'];
};

export async function* trackRows(selection: Selection): AsyncGenerator<TrackRow[]> {
  for await (const { ids, shift, shown, doubt } of chosenShifts(selection)) {
    const { atMs, lat, lng } = shift.track;
    const { organizationId, periodId, vehicleId } = ids;
    const hops = traceShift(shift);
    for (const fixes of chunks(shown)) {
      yield fixes.map((fix) => {
        const hop = hops[fix - 1];
        const counts = hop && hop.kind !== 'break' && hop.kind !== 'deregistered';
        return {
          organizationId,
          periodId,
          vehicleId,
          gpsTime: new Date(atMs[fix]!),
          lat: lat[fix]!,
          lng: lng[fix]!,
          kind: hop?.kind ?? null,
          distanceM: hop?.countedM ?? 0,
          rawDistanceM: counts ? hop.rawM : 0,
          doubt,
        };
      });
    }
  }
}
