import { FixList, VehicleList, type Fixes, type VehicleName } from '../../fixes';
import type { FleetEvent, Reject } from '../events/fleet-event';

/** Some consecutive records of a file. It is plain data, which can be handed to a thread. */
export interface RecordBatch {
  /** Every fix, in the order of the file. */
  fixes: Fixes;
  vehicles: VehicleName[];
  /** The few events that are not an update with a fix. Each says how many fixes came before it. */
  others: Array<{ event: FleetEvent; fixesBefore: number }>;
  rejects: Reject[];
  /** How many of the events are the second of their record: a row of breaks gives a begin and an end. */
  secondEvents: number;
  /** How many records of its file the batch stands for. */
  records: number;
}

/** A lake's files are alike, so a batch starts with room for a few more than the last. Growing leaves much garbage. */
let lastFixCount = 0;

/** The batch into which a format puts its records. */
export class BatchBuilder {
  /** Events and rejects so far. */
  size = 0;
  readonly fixes = new FixList(Math.ceil(1.05 * lastFixCount));
  private readonly vehicles = new VehicleList();
  private readonly others: RecordBatch['others'] = [];
  private readonly rejects: Reject[] = [];
  private secondEvents = 0;

  /** An update sent at `atMs`, with no object made for it. A receiver with no position gives NaN, or 0 and 0. */
  addUpdate(
    organizationId: string,
    id: string,
    atMs: number,
    fixMs: number,
    lat: number,
    lng: number,
    label = '',
  ): void {
    if (Number.isNaN(lat + lng) || (lat === 0 && lng === 0)) {
      return this.addEvent({ on: 'vehicle', kind: 'update', organizationId, id, atMs, breakId: null, fix: null });
    }
    this.fixes.push(this.vehicles.placeOf(organizationId, id), fixMs, atMs - fixMs, lat, lng, label);
    this.size++;
  }

  addEvent(event: FleetEvent, { isSecond = false } = {}): void {
    const fix = event.on === 'vehicle' ? event.fix : null;
    if (event.kind !== 'update' || !fix) this.others.push({ event, fixesBefore: this.fixes.length });
    if (fix) this.addUpdate(event.organizationId, event.id, event.atMs, fix.atMs, fix.lat, fix.lng);
    else this.size++;
    if (isSecond) this.secondEvents++;
  }

  addReject(reject: Reject): void {
    this.rejects.push(reject);
    this.size++;
  }

  finish(): RecordBatch {
    const { others, rejects, secondEvents } = this;
    lastFixCount = this.fixes.length;
    const records = this.size - secondEvents;
    return { fixes: this.fixes.fixes, vehicles: this.vehicles.names, others, rejects, secondEvents, records };
  }
}

/** A batch's events as objects, in the order of the file. It is for a look at a few, and not for loading. */
export function eventsOf({ fixes, vehicles, others }: RecordBatch): FleetEvent[] {
  const events: FleetEvent[] = [];
  let row = 0;
  const addUpdates = (end: number): void => {
    for (; row < end; row++) {
      const label = fixes.label?.[row];
      const fix = { atMs: fixes.atMs[row]!, lat: fixes.lat[row]!, lng: fixes.lng[row]!, ...(label && { label }) };
      const atMs = fix.atMs + fixes.lagMs[row]!;
      events.push({ on: 'vehicle', kind: 'update', ...vehicles[fixes.vehicle[row]!]!, atMs, breakId: null, fix });
    }
  };
  for (const { event, fixesBefore } of others) {
    addUpdates(fixesBefore);
    events.push(event);
    if (event.on === 'vehicle' && event.fix) row++;
  }
  addUpdates(fixes.atMs.length);
  return events;
}
