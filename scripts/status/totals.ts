import type { HourRun, Hours } from '../../activities/warehouse/status/read-hours';

type Totals = Record<'loadedHours' | 'missingHours' | 'failedHours' | 'files' | 'events' | 'rejected', number>;

export function totalsOf({ hours, ranges }: Hours): Totals {
  const hoursIn = (state: HourRun['state']): number =>
    ranges.reduce((total, range) => total + (range.state === state ? range.hours : 0), 0);
  const sum = (part: 'files' | 'events' | 'rejected'): number => hours.reduce((total, hour) => total + hour[part], 0);
  return {
    loadedHours: hoursIn('loaded'),
    missingHours: hoursIn('missing'),
    failedHours: hoursIn('failed'),
    files: sum('files'),
    events: sum('events'),
    rejected: sum('rejected'),
  };
}
