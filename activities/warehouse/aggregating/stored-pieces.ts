import { METHOD_VERSION } from '../../distance';
import type { MeasuredVehicle } from '../../roads';
import type { Span } from '../../time';
import { chunks } from '../chunks';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import { countRows } from '../rows';
import { sqlRange } from '../sql-time';
import type { Session } from '../warehouse';
import type { MarksSeen } from './stale-periods';

const VEHICLES_PER_ROW = 500;

/** A period as it stood when it was cut. */
export interface CutPeriod extends PeriodRef {
  marks: MarksSeen;
  span: Span;
}

const cutKeyOf = (period: CutPeriod): object => ({ ...periodKeyOf(period), last_mark: period.marks.last });

export function readVehicleKeys({ db }: Session, organizationId: string): Promise<number[]> {
  return db('fm_vehicles').where('organization_id', organizationId).orderBy('id').pluck('id');
}

export function countFixes({ db }: Session, vehicleKeys: number[], span: Span): Promise<number> {
  return countRows(db('fm_fixes').whereIn('vehicle_key', vehicleKeys).whereBetween('gps_time', sqlRange(span)));
}

export async function writePiece(
  { db }: Session,
  period: CutPeriod,
  keyRange: [number, number],
  vehicles: MeasuredVehicle[],
): Promise<void> {
  const piece = { ...cutKeyOf(period), first_key: keyRange[0], end_key: keyRange[1] };
  await db('fm_period_pieces').where(piece).delete();
  // A piece with no vehicle gets a row too, to show that it is done.
  for (const some of vehicles.length > 0 ? chunks(vehicles, VEHICLES_PER_ROW) : [[]]) {
    await db('fm_period_pieces').insert({ ...piece, method_version: METHOD_VERSION, vehicles: JSON.stringify(some) });
  }
}

/** The vehicles of the pieces between these bounds. Null if a piece is missing, or was measured by another method. */
export async function readPieces(
  { db }: Session,
  period: CutPeriod,
  bounds: number[],
): Promise<MeasuredVehicle[] | null> {
  const rows = await db('fm_period_pieces')
    .where({ ...cutKeyOf(period), method_version: METHOD_VERSION })
    .select('first_key', 'end_key', 'vehicles');
  const pieces = bounds
    .slice(1)
    .map((end, n) => rows.filter((row) => row.first_key === bounds[n] && row.end_key === end));
  if (pieces.some((piece) => piece.length === 0)) return null;
  return pieces.flat().flatMap((row) => JSON.parse(row.vehicles) as MeasuredVehicle[]);
}

export async function deletePieces({ db }: Session, period: CutPeriod): Promise<void> {
  await db('fm_period_pieces').where(cutKeyOf(period)).delete();
}
