import type { FleetEvent, PeriodEvent, VehicleEvent } from './fleet-event';
import { isAbsent, isJsonObject, type JsonObject } from './values';
import { MISNAMED_COORDINATES, parseFix } from './parse-fix';
import { parseId } from './parse-id';
import { parseTime } from './parse-time';
import { badValue, isProblem, missingField, notAnObject, reversedSpan, type Problem } from './problem';

const SUBJECTS = ['vehicle', 'operating_period'] as const;
const VEHICLE_KINDS = ['update', 'register', 'deregister', 'break_begin', 'break_end'] as const;
const PERIOD_KINDS = ['create', 'delete'] as const;

/** What a mapping adds to the reading of an event. */
export interface EventRules {
  /** For an event that names none. */
  organization: string | null;
  readTime: typeof parseTime;
}

const PLAIN_RULES: EventRules = { organization: null, readTime: parseTime };

/** The fields that `parseEvent` looks at. */
export const EVENT_PATHS = [
  ...['event', 'on', 'at', 'organization_id'],
  ...['id', 'break_id', 'start', 'finish'].map((name) => `data.${name}`),
  ...['lat', 'lng', 'at', ...Object.keys(MISNAMED_COORDINATES)].map((name) => `data.location.${name}`),
];

/** What every event has. */
interface Envelope {
  organizationId: string;
  id: string;
  atMs: number;
  data: JsonObject;
}

/** The event that one JSON value stands for, or the first reason why it stands for none. */
export function parseEvent(value: unknown, rules = PLAIN_RULES): FleetEvent | Problem {
  if (!isJsonObject(value)) return notAnObject(value);
  const on = parseName(value.on, 'on', SUBJECTS);
  if (isProblem(on)) return on;
  return on === 'vehicle' ? parseVehicleEvent(value, rules) : parsePeriodEvent(value, rules);
}

function parseVehicleEvent(record: JsonObject, rules: EventRules): VehicleEvent | Problem {
  const kind = parseName(record.event, 'event', VEHICLE_KINDS);
  if (isProblem(kind)) return kind;
  const envelope = parseEnvelope(record, rules);
  if (isProblem(envelope)) return envelope;
  const { organizationId, id, atMs, data } = envelope;

  const breakId = kind === 'break_begin' || kind === 'break_end' ? parseId(data.break_id, 'data.break_id') : null;
  if (isProblem(breakId)) return breakId;
  const fix = parseFix(data.location, rules.readTime);
  if (isProblem(fix)) return fix;
  return { on: 'vehicle', kind, organizationId, id, atMs, breakId, fix };
}

function parsePeriodEvent(record: JsonObject, rules: EventRules): PeriodEvent | Problem {
  const kind = parseName(record.event, 'event', PERIOD_KINDS);
  if (isProblem(kind)) return kind;
  const envelope = parseEnvelope(record, rules);
  if (isProblem(envelope)) return envelope;
  const { organizationId, id, atMs, data } = envelope;

  const startMs = kind === 'create' ? rules.readTime(data.start, 'data.start') : null;
  if (isProblem(startMs)) return startMs;
  const finishMs = kind === 'create' ? rules.readTime(data.finish, 'data.finish') : null;
  if (isProblem(finishMs)) return finishMs;
  if (startMs !== null && finishMs !== null && finishMs < startMs) return reversedSpan('period', startMs, finishMs);
  return { on: 'operating_period', kind, organizationId, id, atMs, startMs, finishMs };
}

function parseEnvelope(record: JsonObject, rules: EventRules): Envelope | Problem {
  const organizationId = parseId(record.organization_id ?? rules.organization, 'organization_id');
  if (isProblem(organizationId)) return organizationId;
  const atMs = rules.readTime(record.at, 'at');
  if (isProblem(atMs)) return atMs;
  const { data } = record;
  if (isAbsent(data)) return missingField('data');
  if (!isJsonObject(data)) return badValue('missing_field', 'data', data, 'is not an object with an id');
  const id = parseId(data.id, 'data.id');
  return isProblem(id) ? id : { organizationId, id, atMs, data };
}

function parseName<Name extends string>(value: unknown, field: string, names: readonly Name[]): Name | Problem {
  if (isAbsent(value)) return missingField(field);
  const lowered = typeof value === 'string' ? value.trim().toLowerCase() : undefined;
  const name = names.find((known) => known === lowered);
  return name ?? badValue('unknown_event', field, value, `is not one of ${names.join(', ')}`);
}
