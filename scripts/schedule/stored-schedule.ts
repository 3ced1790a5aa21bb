import type { ScheduleDescription } from '@temporalio/client';
import { FleetmeterError } from '../../activities/errors';
import { nightTimeOf } from '../../activities/nights';
import { NIGHT_DEFAULTS, type NightlyInput } from '../../workflows/types';
import { plural } from '../cli/format';

export interface StoredSchedule extends NightlyInput {
  /** `02:30`, in `timezone`. */
  at: string;
  timezone: string;
}

/** Reads back what `schedule create` stored. */
export function storedSchedule({ scheduleId, spec, action }: ScheduleDescription): StoredSchedule {
  if (action.workflowType !== 'nightly')
    throw new FleetmeterError(`The schedule ${scheduleId} is not one of Fleetmeter's.`);
  return { ...NIGHT_DEFAULTS, ...(action.args?.[0] as NightlyInput), ...nightTimeOf(spec) };
}

export function describeSchedule({ at, timezone, lookbackDays, keepDays }: StoredSchedule): string {
  const keeping = keepDays === undefined ? '' : `, keeping ${plural(keepDays, 'day')} of positions`;
  return `every night at ${at} ${timezone}, looking back ${plural(lookbackDays, 'day')}${keeping}`;
}
