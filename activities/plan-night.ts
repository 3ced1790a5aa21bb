import type { Attempt } from './runtime';
import { DAY_MS, hourOf, type HourRange } from './time';
import { lastGoodNightMs, newestLoadedHourMs } from './warehouse';

export interface Night {
  scheduledMs: number;
  /** At least 1. */
  lookbackDays: number;
  /** When the schedule was first created. */
  sinceMs: number;
}

/**
 * The hours that a night loads: up to its scheduled time, from the start of the day `lookbackDays` before. After nights
 * that failed or never ran, it starts where the first of those would have, so no hour and no late file is passed over.
 */
export async function planNight(
  { warehouse }: Attempt,
  { scheduledMs, lookbackDays, sinceMs }: Night,
): Promise<HourRange> {
  const coveredMs =
    (await lastGoodNightMs(warehouse, scheduledMs)) ??
    Math.min(sinceMs, (await newestLoadedHourMs(warehouse, scheduledMs)) ?? Infinity);
  const firstOwedMs = Math.min(scheduledMs, coveredMs + DAY_MS);
  return { from: hourOf((Math.floor(firstOwedMs / DAY_MS) - lookbackDays) * DAY_MS), to: hourOf(scheduledMs) };
}
