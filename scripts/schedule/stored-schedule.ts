import type { ScheduleDescription } from '@temporalio/client';
import type { NightlyInput } from '../../workflows/types';

export interface StoredSchedule extends NightlyInput {
  /** `02:30`, in `timezone`. */
  at: string;
  timezone: string;
}

/** Reads back what `schedule create` stored. */
export function storedSchedule({ spec, action }: ScheduleDescription): StoredSchedule {
  const calendar = spec.calendars?.[0];
  const twoDigits = (ranges?: Array<{ start: number }>): string => String(ranges?.[0]?.start ?? 0).padStart(2, '0');
  return {
    ...(action.args?.[0] as NightlyInput),
    at: `${twoDigits(calendar?.hour)}:${twoDigits(calendar?.minute)}`,
    timezone: spec.timezone ?? 'UTC',
  };
}

export function describeSchedule({ at, timezone, lookbackDays }: StoredSchedule): string {
  return `every night at ${at} ${timezone}, looking back ${lookbackDays} day${lookbackDays === 1 ? '' : 's'}`;
}
