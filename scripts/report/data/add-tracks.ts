import { chunks, type Session } from '../../../activities/warehouse';
import {
  readShifts,
  readTrackLegs,
  type PeriodDistance,
  type VehicleDistance,
} from '../../../activities/warehouse/queries';
import { BLOCK_IDS, type Line } from '../shared/report-data';
import { allVehiclesOf, byImportance, type Doubtful } from './add-vehicles';
import { ENTRY_BYTES, pack, packBlock, type Cargo } from './cargo';
import { linesOf } from './lines-of';

/** Reading and judging fixes is most of the command's time. */
const MAX_FIXES_READ = 8_000_000;
/** What the queries for a period cost by themselves. */
const FIXES_PER_PERIOD = 1500;
/** More lines than this make the map slow to pan. */
const MAX_VEHICLES = 2000;
/** Tracks get their room at the second of these. What is left then makes them finer. */
const TOLERANCES_M = [2, 10];

/** The tracks of some or all vehicles of a period. */
interface Sheet {
  period: number;
  vehicles: number[];
  /** For each tolerance. */
  blocks: string[];
  /** With the coarse block. */
  bytes: number;
}

/** Adds as many tracks as fit: those of doubtful distances first, and then those of whole periods. */
export async function addTracks(session: Session, cargo: Cargo, doubts: Doubtful[], roomBytes: number): Promise<void> {
  const { index } = cargo;
  const sheets = new Map<number, Sheet>();
  let [bytes, fixes] = [0, 0];

  /** Draws as many of these vehicles as fit into a share of the room, and says whether that was all of them. */
  async function draw(period: number, rows: VehicleDistance[], share: number): Promise<boolean> {
    const chosen: VehicleDistance[] = [];
    fixes += FIXES_PER_PERIOD;
    for (const row of rows) {
      if (fixes + row.fixes > share * MAX_FIXES_READ) continue;
      chosen.push(row);
      fixes += row.fixes;
    }
    const lines = await readLines(session, cargo.periods[period]!, chosen, index.includesBreaks);
    const before = sheets.get(period);
    for (let count = chosen.length; count > (before?.vehicles.length ?? 0); count = Math.floor(count * 0.8)) {
      const vehicles = chosen.slice(0, count).map((row) => cargo.placeOf(row)!);
      if (before?.vehicles.some((vehicle) => !vehicles.includes(vehicle))) break;
      const sheet = sheetOf(period, vehicles, lines.slice(0, count));
      const bytesWith = bytes - (before?.bytes ?? 0) + sheet.bytes;
      if (bytesWith > share * roomBytes) continue;
      bytes = bytesWith;
      sheets.set(period, sheet);
      return count === rows.length;
    }
    return false;
  }

  // What is left of a pruned period, as where it overlaps a kept one, is not its track.
  const places = byImportance(cargo, index.listed).filter((place) => !index.periods[place]!.pruned);
  const doubtful = new Map(places.map((place) => [place, [] as VehicleDistance[]]));
  for (const { period, row } of doubts) doubtful.get(period)?.push(row);
  // A fleet in which everything is doubtful still gets some whole periods.
  for (const [place, rows] of doubtful) {
    if (rows.length > 0 && !(await draw(place, rows.slice(0, MAX_VEHICLES), 0.7))) break;
  }
  for (const place of places) {
    if (sheets.get(place)?.vehicles.length === Math.min(cargo.periods[place]!.vehicles, MAX_VEHICLES)) continue;
    const rows = await allVehiclesOf(session, cargo.periods[place]!);
    rows.sort((a, b) => Number(b.doubt !== null) - Number(a.doubt !== null));
    if (rows.length > 0 && !(await draw(place, rows.slice(0, MAX_VEHICLES), 1))) break;
  }

  for (const { period, vehicles, blocks } of sheets.values()) {
    const finerBytes = blocks[0]!.length - blocks[1]!.length;
    const level = bytes + finerBytes <= roomBytes ? 0 : 1;
    if (level === 0) bytes += finerBytes;
    cargo.blocks.push(blocks[level]!);
    index.mapped.push({ period, vehicles, toleranceM: TOLERANCES_M[level]! });
  }
  index.mapped.sort((a, b) => a.period - b.period);
}

function sheetOf(period: number, vehicles: number[], lines: Line[][][]): Sheet {
  const blocks = TOLERANCES_M.map((_, level) =>
    packBlock(
      BLOCK_IDS.tracks(period),
      lines.map((own) => own[level]),
    ),
  );
  return { period, vehicles, blocks, bytes: blocks[1]!.length + pack(vehicles).length + ENTRY_BYTES };
}

/** For each vehicle, its lines at each tolerance. */
async function readLines(
  session: Session,
  { organizationId, periodId, start, finish, roadKey }: PeriodDistance,
  vehicles: VehicleDistance[],
  includeBreaks: boolean,
): Promise<Line[][][]> {
  const period = { startMs: start.getTime(), finishMs: finish.getTime() };
  // A stale period may list a vehicle whose fixes have since been withdrawn.
  const lines = new Map<string, Line[][]>(vehicles.map(({ vehicleId }) => [vehicleId, TOLERANCES_M.map(() => [])]));
  let nearLng: number | undefined;
  for (const vehicleIds of chunks([...lines.keys()])) {
    for await (const { vehicleId, shift } of readShifts(session, { organizationId, periodId, period, vehicleIds })) {
      nearLng ??= shift.track.lng[0]!;
      const legs = roadKey === null ? [] : await readTrackLegs(session, { organizationId, periodId, vehicleId }, shift);
      lines.set(vehicleId, linesOf(shift, legs, { includeBreaks, nearLng, tolerancesM: TOLERANCES_M }));
    }
  }
  return [...lines.values()];
}
