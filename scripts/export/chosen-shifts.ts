import { measureShift, mergeBreaks, type Doubt, type Shift } from '../../activities/distance';
import type { Session } from '../../activities/warehouse';
import {
  readShifts,
  readTrackLegs,
  roadAdder,
  type PeriodDistance,
  type PeriodFilter,
} from '../../activities/warehouse/queries';

/** What is to be exported. */
export interface Selection {
  session: Session;
  filter: PeriodFilter;
  /** Those that the filter chose. */
  periods: PeriodDistance[];
  vehicleId?: string;
  includeBreaks: boolean;
}

export interface ChosenShift {
  ids: { organizationId: string; periodId: string; vehicleId: string };
  shift: Shift;
  doubt: Doubt | null;
  /** What the roads add between two fixes. Null without a map. */
  roadAddedM: ((firstFix: number, lastFix: number) => number) | null;
  /** The indexes of the fixes that may be shown. */
  shown: number[];
}

/** One vehicle's period at a time. Where a driver goes on a break is private, unless it is asked for. */
export async function* chosenShifts(selection: Selection): AsyncGenerator<ChosenShift> {
  const { session, periods, includeBreaks } = selection;
  const vehicleIds = selection.vehicleId === undefined ? undefined : [selection.vehicleId];
  for (const { organizationId, periodId, start, finish, prunedAt, roadKey } of periods) {
    // What is left of a pruned period, as where it overlaps a kept one, would not add up to its distances.
    if (prunedAt !== null) continue;
    const period = { startMs: start.getTime(), finishMs: finish.getTime() };
    for await (const { vehicleId, shift } of readShifts(session, { organizationId, periodId, period, vehicleIds })) {
      const shown = fixesOutsideBreaks(includeBreaks ? { ...shift, breaks: [] } : shift);
      if (shown.length === 0) continue;
      const ids = { organizationId, periodId, vehicleId };
      const roadAddedM = roadKey === null ? null : roadAdder(await readTrackLegs(session, ids, shift));
      yield { ids, shift, shown, roadAddedM, doubt: measureShift(shift)?.doubt ?? null };
    }
  }
}

function fixesOutsideBreaks({ track: { atMs }, breaks }: Shift): number[] {
  const spans = mergeBreaks(breaks);
  const outside: number[] = [];
  for (let fix = 0, span = 0; fix < atMs.length; fix++) {
    while (span < spans.length && spans[span]!.finishMs <= atMs[fix]!) span++;
    if (span === spans.length || atMs[fix]! <= spans[span]!.startMs) outside.push(fix);
  }
  return outside;
}
