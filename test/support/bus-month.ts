import { DAY_MS, HOUR_MS } from '../../activities/time';
import { buildCity } from '../../scripts/simulate/build-city';
import { EventWriter } from '../../scripts/simulate/event-writer';
import { simulationSettings } from '../../scripts/simulate/simulation-settings';
import { Vehicle } from '../../scripts/simulate/vehicle';
import type { MappingSettings } from '../../index';

const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri'] as const;

export const DAY_AND_PEAKS: MappingSettings = {
  timezone: 'Europe/Berlin',
  periods: [
    { name: 'day', start: '03:00', finish: '03:00' },
    { name: 'morning-peak', start: '07:00', finish: '09:00', days: [...WEEKDAYS] },
    { name: 'evening-peak', start: '15:00', finish: '18:30', days: [...WEEKDAYS] },
  ],
};

/** Simulates September 2024 for a fleet that has fewer vehicles out at weekends. The lake has no periods of its own. */
export function writeBusMonth(folder: string, vehicles: number, fixSeconds: number): void {
  const settings = simulationSettings({ vehicles, fixSeconds, start: '2024-09-01', organization: 'city-shuttles' });
  const stops = buildCity(settings.seed);
  const fleet = Array.from({ length: vehicles }, (_, index) => new Vehicle(index, stops, settings));
  fleet.sort((a, b) => a.offsetMs - b.offsetMs);
  const writer = new EventWriter(folder, settings.organization);
  for (let day = 0; day < 30; day++) {
    const dayMs = Date.UTC(2024, 8, 1) + day * DAY_MS;
    const share = [0.4, 1, 1, 1, 1, 1, 0.6][day % 7]!;
    const onDuty = fleet.filter(({ index }) => (index + day) % vehicles < share * vehicles);
    for (let baseMs = dayMs + 4 * HOUR_MS; baseMs < dayMs + 20 * HOUR_MS; baseMs += fixSeconds * 1000) {
      for (const vehicle of onDuty) {
        const [atMs, dutyEndMs] = [baseMs + vehicle.offsetMs, dayMs + (16 + (vehicle.index % 5)) * HOUR_MS];
        const report = atMs <= dutyEndMs && vehicle.report(atMs, dutyEndMs, 200);
        if (report) writer.writeReport(vehicle.id, atMs, report);
      }
    }
  }
  writer.flush();
}
