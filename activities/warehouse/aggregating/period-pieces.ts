import { METHOD_VERSION } from '../../distance';
import type { Span } from '../../time';
import { chunks } from '../chunks';
import type { MeasuredVehicle } from '../roads';
import { sqlRange } from '../sql-time';
import { transact } from '../transact';
import type { Session } from '../warehouse';
import {
  keyOf,
  measurePeriod,
  measureWithin,
  readMarks,
  readSpan,
  storePeriod,
  type MarksSeen,
  type MeasureOptions,
} from './materialise-period';
import type { PeriodRef } from './stale-periods';

const FIXES_PER_PIECE = 200_000;
/** The vehicles whose fixes are counted, to judge a period's size. Counting all would cost a tenth of measuring them. */
const SAMPLE = { least: 6, share: 0.02, most: 400 };
const VEHICLES_PER_ROW = 500;
const BEYOND_ALL_KEYS = 2 ** 31 - 1;

/** A period as it stood when it was cut. */
export interface CutPeriod extends PeriodRef {
  marks: MarksSeen;
  span: Span;
}

/** Cuts a large period by its vehicles. Piece n has the keys from `bounds[n]` up to the next. Null for a small period. */
export async function cutPeriod(
  warehouse: Session,
  period: PeriodRef,
  mostPieces: number,
): Promise<{ period: CutPeriod; bounds: number[] } | null> {
  const { db } = warehouse;
  const marks = await readMarks(warehouse, period);
  const span = marks.count > 0 && (await readSpan(warehouse, period));
  if (!span) return null;
  const keys = await db('fm_vehicles')
    .where('organization_id', period.organizationId)
    .orderBy('id')
    .pluck<number[]>('id');
  const evenly = (count: number): number[] =>
    Array.from({ length: count }, (_, n) => keys[Math.floor((n * keys.length) / count)]!);
  const sample = evenly(
    Math.min(keys.length, SAMPLE.most, Math.max(SAMPLE.least, Math.floor(keys.length * SAMPLE.share))),
  );
  const { count } = await db('fm_fixes')
    .whereIn('vehicle_key', sample)
    .whereBetween('gps_time', sqlRange(span))
    .count({ count: '*' })
    .first<{ count: number }>();
  const pieces = Math.min(
    Math.ceil((count * keys.length) / (sample.length || 1) / FIXES_PER_PIECE),
    keys.length,
    mostPieces,
  );
  return pieces > 1
    ? { period: { ...period, marks, span }, bounds: [0, ...evenly(pieces).slice(1), BEYOND_ALL_KEYS] }
    : null;
}

/** Measures some vehicles of a period, and keeps their figures aside, where no reader looks. */
export async function stagePiece(
  warehouse: Session,
  period: CutPeriod,
  keyRange: [number, number],
  options: MeasureOptions,
): Promise<void> {
  const vehicles = await measureWithin(warehouse, period, { period: period.span, keyRange }, options);
  const piece = { ...keyOf(period), last_mark: period.marks.last, first_key: keyRange[0], end_key: keyRange[1] };
  await transact(warehouse, { lock: `piece ${keyRange[0]}`, signal: options.signal }, async ({ db }) => {
    await db('fm_period_pieces').where(piece).delete();
    // A piece with no vehicle gets a row too, to show that it is done.
    for (const some of vehicles.length > 0 ? chunks(vehicles, VEHICLES_PER_ROW) : [[]]) {
      await db('fm_period_pieces').insert({ ...piece, method_version: METHOD_VERSION, vehicles: JSON.stringify(some) });
    }
  });
}

/** Stores a period from its pieces. If another run or an upgrade has got in between, measures what is left to do in one go. */
export async function joinPieces(
  warehouse: Session,
  period: CutPeriod,
  bounds: number[],
  options: MeasureOptions,
): Promise<boolean> {
  const rows = await warehouse
    .db('fm_period_pieces')
    .where({ ...keyOf(period), last_mark: period.marks.last, method_version: METHOD_VERSION })
    .select<Array<{ first_key: number; end_key: number; vehicles: string }>>('first_key', 'end_key', 'vehicles');
  const pieces = bounds
    .slice(1)
    .map((end, n) => rows.filter((row) => row.first_key === bounds[n] && row.end_key === end));
  // In the order of a period that was never cut: a sum of doubles depends on it.
  const vehicles = pieces
    .flat()
    .flatMap((row) => JSON.parse(row.vehicles) as MeasuredVehicle[])
    .sort((a, b) => (a.vehicleId < b.vehicleId ? -1 : 1));
  if (pieces.every((piece) => piece.length > 0) && (await storePeriod(warehouse, period, vehicles, options)))
    return true;
  await transact(warehouse, { signal: options.signal }, ({ db }) =>
    db('fm_period_pieces')
      .where({ ...keyOf(period), last_mark: period.marks.last })
      .delete(),
  );
  return measurePeriod(warehouse, { organizationId: period.organizationId, periodId: period.periodId }, options);
}
