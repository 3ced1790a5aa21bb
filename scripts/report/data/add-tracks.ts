import { chunks, type Session } from '../../../activities/warehouse';
import {
  readShifts,
  readTrackLegs,
  type PeriodDistance,
  type VehicleDistance,
} from '../../../activities/warehouse/queries';
import { BLOCK_IDS, type Line, type MappedPeriod } from '../shared/report-data';
import { allVehiclesOf } from './add-vehicles';
import type { Cargo, VehicleRef } from './cargo';
import { linesOf } from './lines-of';

/** Reading and judging fixes is most of the command's time. */
const MAX_FIXES_READ = 2_000_000;
const MAX_PERIODS = 60;
/** More lines than this make the map slow to pan. */
const MAX_VEHICLES = 2000;
/** A period is drawn at the finest of these that fits. */
const TOLERANCES_M = [2, 10, 50];

interface Drawing extends VehicleRef {
  /** For each tolerance. */
  lines: Line[][];
}

/** Adds the tracks of as many periods as fit, the newest first. Only the newest may go in with some of its vehicles. */
export async function addTracks(session: Session, cargo: Cargo, limitBytes: number): Promise<void> {
  const { index } = cargo;
  let fixesLeft = MAX_FIXES_READ;
  // What is left of a pruned period, as where it overlaps a kept one, is not its track.
  const unpruned = index.listed.filter((place) => !index.periods[place]!.pruned);
  for (const place of unpruned.slice(-MAX_PERIODS).reverse()) {
    const period = cargo.periods[place]!;
    const chosen: VehicleDistance[] = [];
    for (const vehicle of await allVehiclesOf(session, period)) {
      if (vehicle.fixes > fixesLeft || chosen.length === MAX_VEHICLES) continue;
      chosen.push(vehicle);
      fixesLeft -= vehicle.fixes;
    }
    const leastVehicles = index.mapped.length === 0 ? 1 : period.vehicles;
    if (chosen.length < leastVehicles) return;

    const drawings = await readDrawings(session, period, chosen, index.includesBreaks);
    let mapped: MappedPeriod | undefined;
    for (let count = drawings.length; !mapped && count >= leastVehicles; count = Math.floor(count * 0.7))
      mapped = addFinest(cargo, place, drawings.slice(0, count), limitBytes);
    if (!mapped) return;
    index.mapped.unshift(mapped);
    if (mapped.vehicles.length < period.vehicles) return;
  }
}

function addFinest(cargo: Cargo, period: number, drawings: Drawing[], limitBytes: number): MappedPeriod | undefined {
  for (const [level, toleranceM] of TOLERANCES_M.entries()) {
    const block = drawings.map((drawing) => drawing.lines[level]);
    const vehicles = cargo.add(BLOCK_IDS.tracks(period), drawings, limitBytes, () => block);
    if (vehicles) return { period, vehicles, toleranceM };
  }
  return undefined;
}

async function readDrawings(
  session: Session,
  { organizationId, periodId, start, finish, roadKey }: PeriodDistance,
  vehicles: VehicleRef[],
  includeBreaks: boolean,
): Promise<Drawing[]> {
  const period = { startMs: start.getTime(), finishMs: finish.getTime() };
  // A stale period may list a vehicle whose fixes have since been withdrawn.
  const drawings = new Map<string, Drawing>(
    vehicles.map(({ vehicleId }) => [vehicleId, { organizationId, vehicleId, lines: TOLERANCES_M.map(() => []) }]),
  );
  let nearLng: number | undefined;
  for (const vehicleIds of chunks([...drawings.keys()])) {
    for await (const { vehicleId, shift } of readShifts(session, { organizationId, periodId, period, vehicleIds })) {
      nearLng ??= shift.track.lng[0]!;
      const legs = roadKey === null ? [] : await readTrackLegs(session, { organizationId, periodId, vehicleId }, shift);
      drawings.get(vehicleId)!.lines = linesOf(shift, legs, { includeBreaks, nearLng, tolerancesM: TOLERANCES_M });
    }
  }
  return [...drawings.values()];
}
