import { DAY_MS, HOUR_MS, type Span } from '../time';
import type { Session } from '../warehouse';
import { countFixes } from '../warehouse/aggregating';
import { readFleet, type Definition, type Vehicle } from '../warehouse/queries';

/** The vehicles whose fixes are counted, to judge a size. Counting all would cost a tenth of measuring them. */
const SAMPLE = { least: 6, share: 0.02, most: 400 };

export interface OpenPeriod {
  periodId: string;
  definition: Definition;
}

/** Periods of the same vehicles that lie so near each other that their fixes are read in one go. */
export interface Reading {
  /** In the order of their keys. */
  vehicles: Vehicle[];
  span: Span;
  /** In the order of their starts. */
  periods: OpenPeriod[];
}

export async function planReadings(
  warehouse: Session,
  organizationId: string,
  periods: OpenPeriod[],
  keyRange?: [number, number],
): Promise<Reading[]> {
  const ids = periods.flatMap(({ definition }) => definition.onlyVehicleId ?? []);
  const fleet = await readFleet(warehouse, organizationId, {
    keyRange,
    ids: ids.length < periods.length ? undefined : ids,
  });
  const byId = new Map(ids.length > 0 ? fleet.map((vehicle) => [vehicle.id, vehicle]) : []);

  const readings: Reading[] = [];
  const latest = new Map<string | null, Reading>();
  for (const period of periods.toSorted((a, b) => a.definition.span.startMs - b.definition.span.startMs)) {
    const { span, onlyVehicleId: only } = period.definition;
    // The fixes between two periods are read for nothing. For a whole fleet, the caller counts them first.
    const withinMs = only === null ? DAY_MS : Math.max(HOUR_MS, 2 * (span.finishMs - span.startMs));
    const reading = latest.get(only);
    if (reading && span.startMs - reading.span.finishMs <= withinMs) {
      reading.periods.push(period);
      reading.span.finishMs = Math.max(reading.span.finishMs, span.finishMs);
      continue;
    }
    const vehicles = only === null ? fleet : byId.has(only) ? [byId.get(only)!] : [];
    readings.push({ vehicles, span: { ...span }, periods: [period] });
    latest.set(only, readings.at(-1)!);
  }
  return readings;
}

/** About how many fixes a reading has, judged by some of its vehicles. It stops counting just past `enough`. */
export async function estimateFixes(warehouse: Session, { vehicles, span }: Reading, enough: number): Promise<number> {
  const { length } = vehicles;
  const size = Math.min(length, SAMPLE.most, Math.max(SAMPLE.least, Math.floor(length * SAMPLE.share)));
  if (size === 0) return 0;
  const most = Math.floor((enough * size) / length) + 1;
  return ((await countFixes(warehouse, spreadKeys(vehicles, size), span, most)) * length) / size;
}

/** The keys of so many vehicles at even steps, from the first on. */
export function spreadKeys(vehicles: Vehicle[], count: number): number[] {
  return Array.from({ length: count }, (_, n) => vehicles[Math.floor((n * vehicles.length) / count)]!.key);
}
