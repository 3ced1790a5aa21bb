import { METHOD_VERSION } from '../../distance';
import type { MeasuredVehicle } from '../../roads';
import type { Span } from '../../time';
import { chunks } from '../chunks';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import type { Session } from '../warehouse';
import type { MarksSeen } from './stale-periods';

/** Every vehicle has at least one. Even the longest then fit into a statement. */
const LABELS_PER_ROW = 500;

/** A period as it stood when it was cut. */
export interface CutPeriod extends PeriodRef {
  marks: MarksSeen;
  span: Span;
}

const cutKeyOf = (period: CutPeriod): object => ({ ...periodKeyOf(period), last_mark: period.marks.last });

export async function writePiece(
  { db }: Session,
  period: CutPeriod,
  keyRange: [number, number],
  vehicles: MeasuredVehicle[],
): Promise<void> {
  const piece = { ...cutKeyOf(period), first_key: keyRange[0], end_key: keyRange[1] };
  // By ids, since MySQL's delete would read the text of every other piece too.
  for (const ids of chunks(await db('fm_period_pieces').where(piece).pluck('id')))
    await db('fm_period_pieces').whereIn('id', ids).delete();
  for (const some of inRows(vehicles)) {
    await db('fm_period_pieces').insert({ ...piece, method_version: METHOD_VERSION, vehicles: JSON.stringify(some) });
  }
}

/** A vehicle with many labels is repeated, each time with some. A piece with none gets a row too, to show that it is done. */
function* inRows(vehicles: MeasuredVehicle[]): Generator<MeasuredVehicle[]> {
  let [row, count]: [MeasuredVehicle[], number] = [[], 0];
  for (const vehicle of vehicles) {
    for (const labels of chunks(vehicle.labels, LABELS_PER_ROW)) {
      if (count + labels.length > LABELS_PER_ROW) {
        yield row;
        [row, count] = [[], 0];
      }
      row.push(labels.length === vehicle.labels.length ? vehicle : { ...vehicle, labels });
      count += labels.length;
    }
  }
  yield row;
}

/** The vehicles of the pieces between these bounds. Null if a piece is missing, or was measured by another method. */
export async function readPieces(
  { db }: Session,
  period: CutPeriod,
  bounds: number[],
): Promise<MeasuredVehicle[] | null> {
  const rows = await db('fm_period_pieces')
    .where({ ...cutKeyOf(period), method_version: METHOD_VERSION })
    .select('id', 'first_key', 'end_key');
  const vehicles = new Map<string, MeasuredVehicle>();
  for (const [n, end] of bounds.slice(1).entries()) {
    const ids = rows.filter((row) => row.first_key === bounds[n] && row.end_key === end).map(({ id }) => id);
    const texts = await db('fm_period_pieces').whereIn('id', ids).pluck('vehicles');
    // An attempt that was given up may still have written its piece anew meanwhile.
    if (ids.length === 0 || texts.length < ids.length) return null;
    for (const part of texts.flatMap((text) => JSON.parse(text) as MeasuredVehicle[])) {
      if (vehicles.has(part.vehicleId)) vehicles.get(part.vehicleId)!.labels.push(...part.labels);
      else vehicles.set(part.vehicleId, part);
    }
  }
  return [...vehicles.values()];
}

export async function deletePieces({ db }: Session, period: CutPeriod): Promise<void> {
  await db('fm_period_pieces').where(cutKeyOf(period)).delete();
}
