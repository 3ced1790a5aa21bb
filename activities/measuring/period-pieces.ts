import { transact, type PeriodRef, type Session } from '../warehouse';
import {
  countFixes,
  deletePieces,
  readMarks,
  readOnlyVehicleId,
  readPieces,
  readSpan,
  readVehicleKeys,
  writePiece,
  type CutPeriod,
} from '../warehouse/aggregating';
import { measurePeriod, measureWithin, storePeriod, type MeasureOptions } from './measure-period';

const FIXES_PER_PIECE = 200_000;
/** The vehicles whose fixes are counted, to judge a period's size. Counting all would cost a tenth of measuring them. */
const SAMPLE = { least: 6, share: 0.02, most: 400 };
const BEYOND_ALL_KEYS = 2 ** 31 - 1;

/** Cuts a large period by its vehicles. Piece n has the keys from `bounds[n]` up to the next. Null for a small period. */
export async function cutPeriod(
  warehouse: Session,
  period: PeriodRef,
  mostPieces: number,
): Promise<{ period: CutPeriod; bounds: number[] } | null> {
  const marks = await readMarks(warehouse, period);
  const span = marks.count > 0 && (await readSpan(warehouse, period));
  if (!span || (await readOnlyVehicleId(warehouse, period)) !== null) return null;
  const keys = await readVehicleKeys(warehouse, period.organizationId);
  const evenly = (count: number): number[] =>
    Array.from({ length: count }, (_, n) => keys[Math.floor((n * keys.length) / count)]!);
  const sample = evenly(
    Math.min(keys.length, SAMPLE.most, Math.max(SAMPLE.least, Math.floor(keys.length * SAMPLE.share))),
  );
  const count = await countFixes(warehouse, sample, span);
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
  await transact(warehouse, { lock: `piece ${keyRange[0]}`, signal: options.signal }, (session) =>
    writePiece(session, period, keyRange, vehicles),
  );
}

/** Stores a period from its pieces. If another run or an upgrade has got in between, measures what is left to do in one go. */
export async function joinPieces(
  warehouse: Session,
  period: CutPeriod,
  bounds: number[],
  options: MeasureOptions,
): Promise<boolean> {
  const vehicles = await readPieces(warehouse, period, bounds);
  if (vehicles && (await storePeriod(warehouse, period, vehicles, options))) return true;
  await transact(warehouse, { signal: options.signal }, (session) => deletePieces(session, period));
  return measurePeriod(warehouse, { organizationId: period.organizationId, periodId: period.periodId }, options);
}
