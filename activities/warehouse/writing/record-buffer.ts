import {
  recordsIn,
  type Fix,
  type FleetEvent,
  type PeriodEvent,
  type RecordBatch,
  type Reject,
  type VehicleEvent,
} from '../../reading';
import type { FileCounts } from './ledger';

/** A fix whose own time is further than this from its event's is loaded as it is, and counted for `status`. */
export const MISDATED_BEYOND_MS = 24 * 3_600_000;

/** The numbers kept for each fix, in this order: its time, its batch, the event's lag, lat, lng. */
export const FIX_WIDTH = 5;

/** A vehicle, or another record, costs this many fixes' worth of memory: they are objects, and a reject holds text. */
const RECORD_WEIGHT = 10;
/**
 * A small buffer gets the database working sooner, but the database is fastest on long runs of one vehicle's fixes. So a
 * buffer grows with its vehicles, within these bounds.
 */
const FULL_WEIGHT = { least: 20_000, perVehicle: 200, most: 125_000 };

export interface BufferedVehicle {
  /** Flat numbers take a quarter of the memory of objects, and give the garbage collector nothing to trace. */
  fixes: number[];
  events: Array<{ fileKey: string; event: VehicleEvent }>;
}

export interface PrunedTimes {
  keptFromMs: (organizationId: string) => number;
  isTooLate: (organizationId: string, timeMs: number) => boolean;
  /** A fix from before this has a wrong clock, and is missing from no period. */
  likelyFromMs: number;
}

/** The records of one or more files, gathered by vehicle so that they can be written in the order of the key. */
export class RecordBuffer {
  /** The file of each batch. A batch is the fixes of one file in one buffer. */
  readonly batchFileKeys: string[] = [];
  readonly organizations = new Map<string, Map<string, BufferedVehicle>>();
  readonly periodEvents: Array<{ fileKey: string; event: PeriodEvent }> = [];
  readonly rejects: Array<{ fileKey: string; reject: Reject }> = [];
  private weight = 0;
  private vehicleCount = 0;

  /** Null where nothing has been pruned. */
  constructor(private readonly pruned: PrunedTimes | null) {}

  get full(): boolean {
    const { least, perVehicle, most } = FULL_WEIGHT;
    return this.weight >= Math.min(Math.max(this.vehicleCount * perVehicle, least), most);
  }

  /** Adds to `counts` what it takes in. */
  add(fileKey: string, batch: RecordBatch, counts: FileCounts): void {
    const { events, rejects } = batch;
    if (this.batchFileKeys.at(-1) !== fileKey) this.batchFileKeys.push(fileKey);
    counts.eventsRead += recordsIn(batch);
    counts.eventsRejected += rejects.length;
    for (const reject of rejects) this.keep(this.rejects, { fileKey, reject });
    for (const event of events) {
      const isLate = this.pruned?.isTooLate(event.organizationId, timeOf(event)) === true;
      if (isLate) counts.prunedRecords++;
      if (event.on === 'operating_period') {
        this.keep(this.periodEvents, { fileKey, event });
        continue;
      }
      if (event.kind !== 'update') this.keep(this.vehicle(event).events, { fileKey, event });
      if (!event.fix) continue;
      if (isLate && event.fix.atMs >= this.pruned.likelyFromMs) counts.lateRecords++;
      if (!isLate || event.fix.atMs >= this.pruned.keptFromMs(event.organizationId))
        this.addFix(event, event.fix, counts);
    }
  }

  private addFix(event: VehicleEvent, fix: Fix, counts: FileCounts): void {
    const lagMs = event.atMs - fix.atMs;
    this.vehicle(event).fixes.push(fix.atMs, this.batchFileKeys.length - 1, lagMs, fix.lat, fix.lng);
    this.weight++;
    counts.fixes++;
    if (Math.abs(lagMs) > MISDATED_BEYOND_MS) counts.misdatedFixes++;
  }

  private keep<T>(list: T[], record: T): void {
    list.push(record);
    this.weight += RECORD_WEIGHT;
  }

  private vehicle({ organizationId, id }: VehicleEvent): BufferedVehicle {
    let vehicles = this.organizations.get(organizationId);
    if (!vehicles) this.organizations.set(organizationId, (vehicles = new Map<string, BufferedVehicle>()));
    let vehicle = vehicles.get(id);
    if (!vehicle) {
      vehicles.set(id, (vehicle = { fixes: [], events: [] }));
      this.vehicleCount++;
      this.weight += RECORD_WEIGHT;
    }
    return vehicle;
  }
}

function timeOf(event: FleetEvent): number {
  return (event.on === 'vehicle' ? event.fix?.atMs : event.startMs) ?? event.atMs;
}
