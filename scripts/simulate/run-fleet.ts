import { setImmediate } from 'node:timers/promises';
import { hourStartMs } from '../../activities/time';
import { buildCity } from './build-city';
import type { EventWriter } from './event-writer';
import { planPeriods, type PlannedPeriod } from './plan-periods';
import { geodesicM } from './position';
import type { SimulationSettings } from './simulation-settings';
import type { PeriodTruth, VehicleTruth } from './truth';
import { Vehicle, type Report } from './vehicle';

/** A long simulation lets timers and signals through after so many turns of a vehicle. */
const TURNS_BETWEEN_PAUSES = 50_000;

/** Drives the fleet through every period, and hands each event to the writer in time order. */
export async function runFleet(settings: SimulationSettings, writer: EventWriter): Promise<PeriodTruth[]> {
  const stops = buildCity(settings.seed);
  const periods = planPeriods(settings);
  const fleet = Array.from({ length: settings.vehicles }, (_, index) => new Vehicle(index, stops, settings))
    .sort((a, b) => a.offsetMs - b.offsetMs)
    .map((vehicle) => ({ vehicle, tally: new Tally(vehicle.id), dutyEndMs: 0 }));
  const firstMs = hourStartMs(settings.start);
  const roundMs = settings.fixSeconds * 1000;
  const truths: PeriodTruth[] = [];
  let turns = 0;

  for (const [periodIndex, period] of periods.entries()) {
    const { id, startMs, finishMs, waitSeconds } = period;
    writer.writePeriod(period);
    for (const member of fleet) {
      if (member.dutyEndMs <= startMs)
        member.dutyEndMs = dutyEndMs(member.vehicle.index, fleet.length, periods, periodIndex);
    }
    // A round of fixes may straddle two periods: each takes its own part.
    for (let baseMs = startMs - ((startMs - firstMs) % roundMs); baseMs < finishMs; baseMs += roundMs) {
      for (const { vehicle, tally, dutyEndMs } of fleet) {
        const atMs = baseMs + vehicle.offsetMs;
        if (atMs < startMs || atMs > finishMs || atMs > dutyEndMs) continue;
        const report = vehicle.report(atMs, dutyEndMs, waitSeconds);
        if (!report) continue;
        writer.writeReport(vehicle.id, atMs, report);
        tally.add(report);
      }
      if ((turns += fleet.length) < TURNS_BETWEEN_PAUSES) continue;
      turns = 0;
      await setImmediate();
    }
    truths.push({
      periodId: id,
      start: new Date(startMs).toISOString(),
      finish: new Date(finishMs).toISOString(),
      vehicles: fleet
        .flatMap(({ tally }) => tally.closePeriod() ?? [])
        .sort((a, b) => (a.vehicleId < b.vehicleId ? -1 : 1)),
    });
  }
  writer.flush();
  return truths;
}

/** The end of the unbroken run of periods, from this one on, that a vehicle works. 0 if it has this one off. */
function dutyEndMs(vehicleIndex: number, vehicles: number, periods: PlannedPeriod[], periodIndex: number): number {
  let endMs = 0;
  for (let index = periodIndex; ; index++) {
    const period = periods[index];
    // The roster turns, so that the quiet periods do not always fall to the same vehicles.
    const rank = (vehicleIndex + index * Math.ceil(vehicles / 4)) % vehicles;
    if (!period || rank >= period.fleetShare * vehicles) return endMs;
    endMs = period.finishMs;
  }
}

/** Adds up one vehicle's distances by the rules, apart from the product's own code so that each checks the other. */
class Tally {
  private truth: VehicleTruth;
  private isInPeriod = false;
  private isOnBreak = false;
  /** The fix from which the next hop counts, if it does. */
  private hopStart: Report | null = null;

  constructor(vehicleId: string) {
    this.truth = { vehicleId, trueDistanceM: 0, rawDistanceM: 0, fixes: 0 };
  }

  add(report: Report): void {
    const { truth, hopStart } = this;
    truth.fixes++;
    if (hopStart) {
      truth.trueDistanceM += report.odometerM - hopStart.odometerM;
      truth.rawDistanceM += geodesicM(hopStart.position, report.position);
    }
    if (report.event === 'break_end') this.isOnBreak = false;
    if (!this.isOnBreak) this.isInPeriod = true;
    if (report.event === 'break_begin') this.isOnBreak = true;
    this.hopStart = this.isOnBreak || report.event === 'deregister' ? null : report;
  }

  /** The period's sums, or null if the vehicle was not in it. A break goes on into the next period. */
  closePeriod(): VehicleTruth | null {
    const closed = this.isInPeriod ? this.truth : null;
    this.truth = { vehicleId: this.truth.vehicleId, trueDistanceM: 0, rawDistanceM: 0, fixes: 0 };
    this.isInPeriod = false;
    this.hopStart = null;
    return closed;
  }
}
