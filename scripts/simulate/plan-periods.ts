import { HOUR_MS, hourOf, hourStartMs } from '../../activities/time';
import type { SimulationSettings } from './simulation-settings';

export interface PlannedPeriod {
  id: string;
  startMs: number;
  finishMs: number;
  /** The share of the fleet that is on duty. */
  fleetShare: number;
  /** The usual wait at a stop for the next ride. */
  waitSeconds: number;
}

const NIGHT = { name: 'night', fleetShare: 0.25, waitSeconds: 700 };

/** By the hour of the day, in UTC, at which each ends. */
const TIMETABLE = [
  { untilHour: 6, ...NIGHT },
  { untilHour: 9, name: 'morning-peak', fleetShare: 1, waitSeconds: 70 },
  { untilHour: 12, name: 'late-morning', fleetShare: 0.58, waitSeconds: 330 },
  { untilHour: 16, name: 'afternoon', fleetShare: 0.5, waitSeconds: 260 },
  { untilHour: 19, name: 'evening-peak', fleetShare: 0.9, waitSeconds: 110 },
  { untilHour: 22, name: 'late-evening', fleetShare: 0.4, waitSeconds: 520 },
  { untilHour: 30, ...NIGHT },
];

/** Periods that follow one another through all of the simulated hours. */
export function planPeriods({ start, hours, periodMinutes }: SimulationSettings): PlannedPeriod[] {
  const endMs = hourStartMs(start) + hours * HOUR_MS;
  const periods: PlannedPeriod[] = [];
  for (let startMs = hourStartMs(start); startMs < endMs;) {
    const period = periodMinutes === null ? namedPeriod(startMs) : evenPeriod(startMs, periodMinutes);
    periods.push({ ...period, finishMs: Math.min(period.finishMs, endMs) });
    startMs = period.finishMs;
  }
  if (new Set(periods.map(({ id }) => id)).size === periods.length) return periods;
  return periods.map((period) => ({ ...period, id: `${hourOf(period.startMs)}-${period.id}` }));
}

function namedPeriod(startMs: number): PlannedPeriod {
  const hour = new Date(startMs).getUTCHours();
  const { untilHour, name, ...demand } = TIMETABLE.find((row) => hour < row.untilHour) ?? { untilHour: 30, ...NIGHT };
  return { id: name, startMs, finishMs: startMs + (untilHour - hour) * HOUR_MS, ...demand };
}

function evenPeriod(startMs: number, minutes: number): PlannedPeriod {
  const id = `op-${new Date(startMs).toISOString().slice(0, 16).replace(':', '')}`;
  return { id, startMs, finishMs: startMs + minutes * 60_000, fleetShare: 1, waitSeconds: 120 };
}
