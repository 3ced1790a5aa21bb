import { UsageError } from '../../activities/errors';
import { HOUR_MS, hourStartMs, parseHour, type Hour } from '../../activities/time';

export interface SimulationSettings {
  vehicles: number;
  hours: number;
  seed: number;
  /** The first hour. A day stands for its midnight. */
  start: Hour;
  fixSeconds: number;
  /** Periods of this length with the whole fleet on duty, or null for named periods of differing demand. */
  periodMinutes: number | null;
  /** Receiver error, drift, spikes and silences. */
  noise: boolean;
  organization: string;
}

export const DEMO_SETTINGS: SimulationSettings = {
  vehicles: 12,
  hours: 16,
  seed: 1,
  start: '2019-06-01T06',
  fixSeconds: 15,
  periodMinutes: null,
  noise: true,
  organization: 'demo',
};

/** The demo's settings with the given ones in their place, checked. */
export function simulationSettings(options: Partial<SimulationSettings>): SimulationSettings {
  const whole = (
    name: 'vehicles' | 'hours' | 'seed' | 'fixSeconds' | 'periodMinutes',
    low: number,
    high: number,
  ): number => {
    const value = options[name] ?? DEMO_SETTINGS[name];
    if (value !== null && Number.isInteger(value) && value >= low && value <= high) return value;
    throw new UsageError(`The simulator cannot use ${value} for ${name}. Give a whole number from ${low} to ${high}.`);
  };
  const settings = {
    vehicles: whole('vehicles', 1, 100_000),
    hours: whole('hours', 1, 100_000),
    seed: whole('seed', 0, Number.MAX_SAFE_INTEGER),
    start: parseHour(options.start ?? DEMO_SETTINGS.start, 'first', 'The start'),
    fixSeconds: whole('fixSeconds', 1, 1800),
    periodMinutes: (options.periodMinutes ?? null) === null ? null : whole('periodMinutes', 1, 6_000_000),
    noise: options.noise ?? DEMO_SETTINGS.noise,
    organization: options.organization ?? DEMO_SETTINGS.organization,
  };
  if (settings.organization.trim() === '') throw new UsageError('The organization is empty. Give it a name.');
  if (settings.start < '2000' || hourStartMs(settings.start) + settings.hours * HOUR_MS > Date.UTC(2100, 0)) {
    throw new UsageError('The simulated hours must lie in the years 2000 to 2099. Give another start.');
  }
  return settings;
}
