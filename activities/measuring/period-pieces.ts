import { transact, type PeriodRef, type Session } from '../warehouse';
import { deletePieces, readPieces, writePiece, type CutPeriod } from '../warehouse/aggregating';
import { readDefinitions } from '../warehouse/queries';
import {
  isOpen,
  measurePeriod,
  measureReadings,
  readStale,
  storePeriods,
  type MeasureOptions,
  type Stale,
} from './measure-periods';
import { estimateFixes, planReadings, spreadKeys } from './plan-readings';

/** A vehicle's figures take more memory than its fixes, which only pass through. */
const PER_PIECE = { fixes: 200_000, vehicles: 4000 };
const BEYOND_ALL_KEYS = 2 ** 31 - 1;

/** Cuts a large period by its vehicles. Piece n has the keys from `bounds[n]` up to the next. Null for a small period. */
export async function cutPeriod(
  warehouse: Session,
  period: PeriodRef,
  mostPieces: number,
): Promise<{ period: CutPeriod; bounds: number[] } | null> {
  const stale = (await readStale(warehouse, period.organizationId, [period.periodId])).filter(isOpen);
  const [reading] = await planReadings(warehouse, period.organizationId, stale);
  const most = Math.min(reading?.vehicles.length ?? 0, mostPieces);
  if (!reading || most <= 1) return null;
  const fixes = await estimateFixes(warehouse, reading, most * PER_PIECE.fixes);
  const pieces = Math.min(
    Math.ceil(Math.max(fixes / PER_PIECE.fixes, Math.min(fixes, reading.vehicles.length) / PER_PIECE.vehicles)),
    most,
  );
  if (pieces <= 1) return null;
  return {
    period: { ...period, marks: stale[0]!.marks, span: reading.span },
    bounds: [0, ...spreadKeys(reading.vehicles, pieces).slice(1), BEYOND_ALL_KEYS],
  };
}

/** Measures some vehicles of a period, and keeps their figures aside, where no reader looks. */
export async function stagePiece(
  warehouse: Session,
  period: CutPeriod,
  keyRange: [number, number],
  options: MeasureOptions,
): Promise<void> {
  const { organizationId, periodId } = period;
  const readings = await planReadings(
    warehouse,
    organizationId,
    [await asCut(warehouse, period)].filter(isOpen),
    keyRange,
  );
  const vehicles = (await measureReadings(warehouse, organizationId, readings, options)).get(periodId);
  if (!vehicles) return;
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
  const { organizationId, periodId } = period;
  const vehicles = await readPieces(warehouse, period, bounds);
  if (vehicles) {
    const stale = [await asCut(warehouse, period)];
    const stored = await storePeriods(warehouse, organizationId, stale, new Map([[periodId, vehicles]]), options);
    if (stored.length > 0) return true;
  }
  await transact(warehouse, { signal: options.signal }, (session) => deletePieces(session, period));
  return measurePeriod(warehouse, { organizationId, periodId }, options);
}

/** With the span that all its pieces have. If that has changed since, the period has a new mark. */
async function asCut(warehouse: Session, { organizationId, periodId, marks, span }: CutPeriod): Promise<Stale> {
  const definition = (await readDefinitions(warehouse, organizationId, [periodId])).get(periodId);
  return { periodId, marks, definition: definition && !definition.isDeleted ? { ...definition, span } : null };
}
