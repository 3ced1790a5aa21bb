import { pickFixes, VehicleList, type Fixes, type FixList } from '../../fixes';
import type { FleetEvent, PeriodEvent, RecordBatch, Reject, VehicleEvent } from '../../reading';
import type { FileCounts } from './ledger';

/** A fix whose own time is further than this from its event's is loaded as it is, and counted for `status`. */
export const MISDATED_BEYOND_MS = 24 * 3_600_000;

/** A vehicle, or another record, costs this many fixes' worth of memory: they are objects, and a reject holds text. */
const RECORD_WEIGHT = 10;
/**
 * A small buffer gets the database working sooner, but the database is fastest on long runs of one vehicle's fixes. So a
 * buffer grows with its vehicles, within these bounds.
 */
const FULL_WEIGHT = { least: 20_000, perVehicle: 200, most: 125_000 };

export interface PrunedTimes {
  keptFromMs: (organizationId: string) => number;
  isTooLate: (organizationId: string, timeMs: number) => boolean;
  /** A fix from before this has a wrong clock, and is missing from no period. */
  likelyFromMs: number;
}

/** The records of one or more files, gathered so that their fixes can be written in the order of the key. */
export class RecordBuffer {
  readonly fileKeys: string[] = [];
  readonly vehicles = new VehicleList();
  readonly vehicleEvents: Array<{ fileKey: string; event: VehicleEvent; vehicle: number }> = [];
  readonly periodEvents: Array<{ fileKey: string; event: PeriodEvent }> = [];
  readonly rejects: Array<{ fileKey: string; reject: Reject }> = [];

  constructor(
    /** Null where nothing has been pruned. */
    private readonly pruned: PrunedTimes | null,
    /** Their `vehicle` is a place in `vehicles`, and their `batch` one in `fileKeys`. */
    readonly list: FixList,
  ) {
    list.length = 0;
  }

  get full(): boolean {
    const { least, perVehicle, most } = FULL_WEIGHT;
    const vehicles = this.vehicles.names.length;
    const records = vehicles + this.vehicleEvents.length + this.periodEvents.length + this.rejects.length;
    return this.list.length + records * RECORD_WEIGHT >= Math.min(Math.max(vehicles * perVehicle, least), most);
  }

  /** Changes the batch's columns. Adds to `counts` what it takes in. */
  add(fileKey: string, batch: RecordBatch, counts: FileCounts): void {
    if (this.fileKeys.at(-1) !== fileKey) this.fileKeys.push(fileKey);
    counts.eventsRead += batch.records;
    counts.eventsRejected += batch.rejects.length;
    for (const reject of batch.rejects) this.rejects.push({ fileKey, reject });
    for (const { event } of batch.others) this.addEvent(fileKey, event, counts);

    const fixes = this.pruned ? withoutPruned(batch, this.pruned, counts) : batch.fixes;
    const { vehicle, lagMs } = fixes;
    const places = new Int32Array(batch.vehicles.length).fill(-1);
    for (let row = 0; row < vehicle.length; row++) {
      const own = vehicle[row]! | 0;
      if (places[own]! < 0)
        places[own] = this.vehicles.placeOf(batch.vehicles[own]!.organizationId, batch.vehicles[own]!.id);
      vehicle[row] = places[own]!;
      if (Math.abs(lagMs[row]!) > MISDATED_BEYOND_MS) counts.misdatedFixes++;
    }
    fixes.batch.fill(this.fileKeys.length - 1);
    this.list.append(fixes);
    counts.fixes += vehicle.length;
  }

  private addEvent(fileKey: string, event: FleetEvent, counts: FileCounts): void {
    const { organizationId } = event;
    if (event.on === 'operating_period') this.periodEvents.push({ fileKey, event });
    else if (event.kind !== 'update')
      this.vehicleEvents.push({ fileKey, event, vehicle: this.vehicles.placeOf(organizationId, event.id) });
    // An event with a fix goes by the time of that, and is counted with the other fixes.
    if (event.on === 'vehicle' && event.fix) return;
    const timeMs = (event.on === 'vehicle' ? null : event.startMs) ?? event.atMs;
    if (this.pruned?.isTooLate(organizationId, timeMs)) counts.prunedRecords++;
  }
}

/** Counts the fixes that come too late for a closed period, and leaves out those of a time whose positions are deleted. */
function withoutPruned({ fixes, vehicles }: RecordBatch, pruned: PrunedTimes, counts: FileCounts): Fixes {
  const kept: number[] = [];
  fixes.atMs.forEach((atMs, row) => {
    const { organizationId } = vehicles[fixes.vehicle[row]!]!;
    const isLate = pruned.isTooLate(organizationId, atMs);
    if (isLate) counts.prunedRecords++;
    if (isLate && atMs >= pruned.likelyFromMs) counts.lateRecords++;
    if (!isLate || atMs >= pruned.keptFromMs(organizationId)) kept.push(row);
  });
  return kept.length === fixes.atMs.length ? fixes : pickFixes(fixes, kept);
}
