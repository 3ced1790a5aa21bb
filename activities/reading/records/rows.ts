import { UnreadableFileError } from '../../errors';
import { toOdometer } from '../../fixes';
import { ODOMETER_UNITS, valuesInPath, type FieldName, type FileEntry } from '../../mapping';
import type { PeriodEvent, VehicleEvent } from '../events/fleet-event';
import { MAX_LAT, MAX_LNG } from '../events/parse-fix';
import { isBlank, parseDateAndClock, parseMappedTime, type TimeRules } from '../events/parse-mapped-time';
import { parseOdometer } from '../events/parse-odometer';
import { parseDegrees, parsePoint, type Axis } from '../events/parse-point';
import { isProblem, missingField, reversedSpan, type Problem } from '../events/problem';
import { isAbsent, Timestamp } from '../events/values';
import { columnsInPath, type Column } from './headings';
import { sharedId } from './known-ids';
import type { Reading } from './reading';

/** What a format must find in each record, and where it hands that in. */
export interface Rows {
  readonly columns: readonly Column[];
  /** Adds a record's events to the batch, or says why it has none. Its values are in the order of `columns`. */
  add(values: unknown[]): Problem | null;
}

/** Where a field's values are in a row. A second part is a time's clock, or a coordinate's hemisphere. */
interface Place {
  label: string;
  index: number;
  isPair: boolean;
}

const KINDS: Partial<Record<FieldName, Column['kind']>> = {
  time: 'time',
  start: 'time',
  finish: 'time',
  lat: 'degrees',
  lng: 'degrees',
  point: 'point',
  odometer: 'number',
};

/** Positions, breaks and periods: turns the values of an entry's `fields` into the events that say the same. */
export class FieldRows implements Rows {
  readonly columns: Column[] = [];
  private readonly places: Partial<Record<FieldName, Place>> = {};
  private readonly fromPath: { index: number; value: string; isGiven: boolean }[] = [];
  private readonly times: TimeRules;
  private readonly fixTimes: TimeRules;

  constructor(
    private readonly reading: Reading,
    private readonly entry: FileEntry,
    /** Whether the ids are slices, each of which would keep a whole window of text alive. */
    private readonly idsAreSlices = false,
  ) {
    const inFolders = columnsInPath(reading.path);
    const given = columnsGivenBy(entry, reading.path);
    this.times = { ...reading.times, clock: entry.clock };
    this.fixTimes = { ...this.times, needsClock: true };
    for (const [field, names] of Object.entries(entry.fields) as [FieldName, string[]][]) {
      const isPair = names.length > 1;
      this.places[field] = { label: names.join(' and '), index: this.columns.length, isPair };
      for (const [n, name] of names.entries()) {
        const single = KINDS[field] ?? 'id';
        const kind = n > 0 || (isPair && single === 'time') ? 'text' : single;
        const value = given.get(name) ?? (kind === 'id' || isPair ? inFolders.get(name) : undefined);
        if (value !== undefined) this.fromPath.push({ index: this.columns.length, value, isGiven: given.has(name) });
        this.columns.push({ name, key: `fields.${field}`, kind, isOptional: value !== undefined });
      }
    }
  }

  add(values: unknown[]): Problem | null {
    for (const { index, value, isGiven } of this.fromPath)
      if (isGiven || isAbsent(values[index])) values[index] = value;
    const { organization, vehicle, id: period } = this.places;
    const id = this.idAt(period ?? vehicle!, values);
    if (typeof id !== 'string') return id;
    const isNamed = organization !== undefined && !isEmpty(values[organization.index]);
    const organizationId = isNamed ? this.idAt(organization, values) : this.reading.organization;
    if (typeof organizationId !== 'string') return organizationId;
    return this.entry.holds === 'positions'
      ? this.addPosition(organizationId, id, values)
      : this.addSpan(organizationId, id, values);
  }

  private addPosition(organizationId: string, id: string, values: readonly unknown[]): Problem | null {
    const { places } = this;
    const point = places.point && parsePoint(values[places.point.index], places.point.label, this.entry.axes);
    if (isProblem(point)) return point;
    const lat = places.lat ? degreesAt(places.lat, values, 'lat', MAX_LAT) : (point?.lat ?? null);
    if (lat !== null && typeof lat !== 'number') return lat;
    const lng = places.lng ? degreesAt(places.lng, values, 'lng', MAX_LNG) : (point?.lng ?? null);
    if (lng !== null && typeof lng !== 'number') return lng;
    const hasFix = lat !== null && lng !== null && (lat !== 0 || lng !== 0);
    // A receiver with no position often has no time either, and nothing is lost with it.
    const atMs = timeAt(places.time!, values, this.fixTimes) ?? (hasFix ? missingField(places.time!.label) : 0);
    if (typeof atMs !== 'number') return atMs;
    const label = places.label && hasFix ? this.textAt(places.label, values) : '';
    if (typeof label !== 'string') return label;
    this.reading.batch.addUpdate(organizationId, id, atMs, atMs, lat ?? NaN, lng ?? NaN, label);
    if (places.odometer && hasFix) {
      const metres = parseOdometer(values[places.odometer.index], ODOMETER_UNITS[this.entry.odometer_unit ?? 'm']);
      if (!Number.isNaN(metres)) this.reading.batch.fixes.set('odometer', toOdometer(metres));
    }
    return null;
  }

  private addSpan(organizationId: string, id: string, values: readonly unknown[]): Problem | null {
    const [start, finish] = [this.places.start!, this.places.finish!];
    const { times } = this;
    const { batch } = this.reading;
    const startMs = timeAt(start, values, times) ?? missingField(start.label);
    if (isProblem(startMs)) return startMs;
    let finishMs = timeAt(finish, values, times);
    const sharesDate = finish.isPair && this.columns[start.index]!.name === this.columns[finish.index]!.name;
    if (sharesDate && typeof finishMs === 'number' && finishMs < startMs) {
      finishMs = timeAt(finish, values, { ...times, isNextDay: true });
    }
    if (isProblem(finishMs)) return finishMs;

    const isBreak = this.entry.holds === 'breaks';
    if (finishMs !== null && finishMs < startMs) return reversedSpan(isBreak ? 'break' : 'period', startMs, finishMs);
    const envelope = { organizationId, id, atMs: startMs };
    if (!isBreak) {
      if (finishMs === null) return missingField(finish.label);
      return this.addPeriod({ on: 'operating_period', kind: 'create', ...envelope, startMs, finishMs }, values);
    }
    // Its start is its id, so a later export that adds the finish closes the break that an earlier one left open.
    const breakId = new Date(startMs).toISOString();
    const begin: VehicleEvent = { on: 'vehicle', kind: 'break_begin', ...envelope, breakId, fix: null };
    batch.addEvent(begin);
    if (finishMs !== null) batch.addEvent({ ...begin, kind: 'break_end', atMs: finishMs }, { isSecond: true });
    return null;
  }

  private addPeriod(period: PeriodEvent, values: readonly unknown[]): Problem | null {
    const { name, vehicle } = this.places;
    // With no vehicle, a driver's shift would become a period of the whole fleet.
    if (vehicle && isEmpty(values[vehicle.index])) return missingField(vehicle.label);
    const vehicleId = vehicle && this.idAt(vehicle, values);
    if (isProblem(vehicleId)) return vehicleId;
    const given = name && !isEmpty(values[name.index]) ? this.textAt(name, values) : undefined;
    if (isProblem(given)) return given;
    this.reading.batch.addEvent({
      ...period,
      isRow: true,
      ...(given && { name: given }),
      ...(vehicleId && { vehicleId }),
    });
    return null;
  }

  /** A label or a name has the limits of an id. But it may be empty, and any plain value is spelled out. */
  private textAt(place: Place, values: readonly unknown[]): string | Problem {
    const value = values[place.index];
    if (isAbsent(value) || value === '') return '';
    const isPlain = typeof value === 'number' || typeof value === 'boolean' || value instanceof Timestamp;
    return this.idOf(isPlain ? String(value) : value, place.label);
  }

  private idAt({ index, label }: Place, values: readonly unknown[]): string | Problem {
    return this.idOf(values[index], label);
  }

  private idOf(value: unknown, field: string): string | Problem {
    const id = this.reading.readId(value, field);
    return this.idsAreSlices && typeof id === 'string' ? sharedId(id) : id;
  }
}

/** The columns that an entry's `path` and `values` give to a file. */
function columnsGivenBy({ path: pattern, values = {} }: FileEntry, path: string): Map<string, string> {
  const inPath = pattern === undefined ? null : valuesInPath(pattern, path);
  if (inPath?.size === 0) {
    throw new UnreadableFileError(`its path does not end like ${JSON.stringify(pattern)}, the "path" of its entry`);
  }
  return new Map([...Object.entries(values), ...(inPath ?? [])]);
}

function degreesAt(place: Place, values: readonly unknown[], axis: Axis, limit: number): number | null | Problem {
  const value = values[place.index];
  if (typeof value === 'number' && Math.abs(value) <= limit && !place.isPair) return value + 0;
  return parseDegrees(value, place.label, axis, place.isPair ? (values[place.index + 1] ?? null) : undefined);
}

function timeAt(
  { index, label, isPair }: Place,
  values: readonly unknown[],
  rules: TimeRules,
): number | null | Problem {
  const value = values[isPair ? index + 1 : index];
  if (!(value instanceof Timestamp) && isBlank(value)) return null;
  return isPair ? parseDateAndClock(values[index], value, label, rules) : parseMappedTime(value, label, rules);
}

/** An organization may be called "none". */
function isEmpty(value: unknown): boolean {
  return isAbsent(value) || (typeof value === 'string' && value.trim() === '');
}
