import type { FieldName, FileEntry } from '../../mapping';
import type { VehicleEvent } from '../events/fleet-event';
import { MAX_LAT, MAX_LNG, parseCoordinate } from '../events/parse-fix';
import { parseMappedTime, type TimeRules } from '../events/parse-mapped-time';
import { isProblem, missingField, reversedSpan, type Problem } from '../events/problem';
import { isNoValue, Timestamp } from '../events/values';
import { columnsInPath, type Column } from './headings';
import { sharedId } from './known-ids';
import type { Reading } from './reading';

/** What a format must find in each record, and where it hands that in. */
export interface Rows {
  readonly columns: readonly Column[];
  /** Adds a record's events to the batch, or says why it has none. Its values are in the order of `columns`. */
  add(values: unknown[]): Problem | null;
}

/** Where a field's values are in a row. A time may have a second part, its clock. */
interface Place {
  label: string;
  index: number;
  hasClockPart: boolean;
}

const KINDS: Partial<Record<FieldName, Column['kind']>> = {
  time: 'time',
  start: 'time',
  finish: 'time',
  lat: 'degrees',
  lng: 'degrees',
};

/** Positions, breaks and periods: turns the values of an entry's `fields` into the events that say the same. */
export class FieldRows implements Rows {
  readonly columns: Column[] = [];
  private readonly places: Partial<Record<FieldName, Place>> = {};
  private readonly fromPath: { index: number; value: string }[] = [];
  private readonly fixTimes: TimeRules;

  constructor(
    private readonly reading: Reading,
    private readonly entry: FileEntry,
    /** Whether the ids are slices, each of which would keep a whole window of text alive. */
    private readonly idsAreSlices = false,
  ) {
    const inPath = columnsInPath(reading.path);
    this.fixTimes = { ...reading.times, needsClock: true };
    for (const [field, names] of Object.entries(entry.fields) as [FieldName, string[]][]) {
      const hasClockPart = names.length > 1;
      this.places[field] = { label: names.join(' and '), index: this.columns.length, hasClockPart };
      const kind = hasClockPart ? 'text' : (KINDS[field] ?? 'id');
      for (const name of names) {
        const value = kind === 'id' || hasClockPart ? inPath.get(name) : undefined;
        if (value !== undefined) this.fromPath.push({ index: this.columns.length, value });
        this.columns.push({ name, key: `fields.${field}`, kind, isOptional: value !== undefined });
      }
    }
  }

  add(values: unknown[]): Problem | null {
    for (const { index, value } of this.fromPath) values[index] ??= value;
    const { organization, vehicle, id: period } = this.places;
    const id = this.idAt(vehicle ?? period!, values);
    if (typeof id !== 'string') return id;
    const isNamed = organization !== undefined && !isBlank(values[organization.index]);
    const organizationId = isNamed ? this.idAt(organization, values) : this.reading.organization;
    if (typeof organizationId !== 'string') return organizationId;
    return this.entry.holds === 'positions'
      ? this.addPosition(organizationId, id, values)
      : this.addSpan(organizationId, id, values);
  }

  private addPosition(organizationId: string, id: string, values: readonly unknown[]): Problem | null {
    const { places } = this;
    const lat = degreesAt(places.lat!, values, MAX_LAT);
    if (lat !== null && typeof lat !== 'number') return lat;
    const lng = degreesAt(places.lng!, values, MAX_LNG);
    if (lng !== null && typeof lng !== 'number') return lng;
    const hasFix = lat !== null && lng !== null && (lat !== 0 || lng !== 0);
    // A receiver with no position often has no time either, and nothing is lost with it.
    const atMs = timeAt(places.time!, values, this.fixTimes) ?? (hasFix ? missingField(places.time!.label) : 0);
    if (typeof atMs !== 'number') return atMs;
    this.reading.batch.addUpdate(organizationId, id, atMs, atMs, lat ?? NaN, lng ?? NaN);
    return null;
  }

  private addSpan(organizationId: string, id: string, values: readonly unknown[]): Problem | null {
    const [start, finish] = [this.places.start!, this.places.finish!];
    const { times, batch } = this.reading;
    const startMs = timeAt(start, values, times) ?? missingField(start.label);
    if (isProblem(startMs)) return startMs;
    let finishMs = timeAt(finish, values, times);
    const sharesDate = finish.hasClockPart && this.columns[start.index]!.name === this.columns[finish.index]!.name;
    if (sharesDate && typeof finishMs === 'number' && finishMs < startMs) {
      finishMs = timeAt(finish, values, { ...times, isNextDay: true });
    }
    if (isProblem(finishMs)) return finishMs;

    const isBreak = this.entry.holds === 'breaks';
    if (finishMs !== null && finishMs < startMs) return reversedSpan(isBreak ? 'break' : 'period', startMs, finishMs);
    const envelope = { organizationId, id, atMs: startMs };
    if (!isBreak) {
      if (finishMs === null) return missingField(finish.label);
      batch.addEvent({ on: 'operating_period', kind: 'create', ...envelope, startMs, finishMs, isRow: true });
      return null;
    }
    // Its start is its id, so a later export that adds the finish closes the break that an earlier one left open.
    const breakId = new Date(startMs).toISOString();
    const begin: VehicleEvent = { on: 'vehicle', kind: 'break_begin', ...envelope, breakId, fix: null };
    batch.addEvent(begin);
    if (finishMs !== null) batch.addEvent({ ...begin, kind: 'break_end', atMs: finishMs }, { isSecond: true });
    return null;
  }

  private idAt({ index, label }: Place, values: readonly unknown[]): string | Problem {
    const id = this.reading.readId(values[index], label);
    return this.idsAreSlices && typeof id === 'string' ? sharedId(id) : id;
  }
}

function degreesAt({ index, label }: Place, values: readonly unknown[], limit: number): number | null | Problem {
  const value = values[index];
  if (typeof value === 'number' && Math.abs(value) <= limit) return value + 0;
  return isBlank(value) || isNoValue(value) ? null : parseCoordinate(value, label, limit);
}

function timeAt(
  { index, label, hasClockPart }: Place,
  values: readonly unknown[],
  rules: TimeRules,
): number | null | Problem {
  const value = values[hasClockPart ? index + 1 : index];
  if (!(value instanceof Timestamp) && (isBlank(value) || isNoValue(value))) return null;
  if (!hasClockPart) return parseMappedTime(value, label, rules);
  // Spreadsheets and pandas write a date with its midnight.
  const date = String(values[index]).replace(/[T ]00:00(?::00(?:\.0+)?)?$/, '');
  return parseMappedTime(`${date} ${String(value)}`, label, rules);
}

function isBlank(value: unknown): boolean {
  return value === null || value === undefined || (typeof value === 'string' && value.trim() === '');
}
