import { geodesicM } from './position';
import type { VehicleTruth } from './truth';
import type { Report } from './vehicle';

/** Adds up one vehicle's distances by the rules, apart from the product's own code so that each checks the other. */
export class Tally {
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
