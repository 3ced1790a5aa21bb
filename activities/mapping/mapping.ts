import { createHash } from 'node:crypto';

export const DEFAULT_ORGANIZATION = 'default';
export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

/** The fields that each kind of file needs. Any but `events` may have an `organization` too. */
export const FIELDS = {
  positions: ['vehicle', 'time', 'lat', 'lng'],
  breaks: ['vehicle', 'start', 'finish'],
  periods: ['id', 'start', 'finish'],
  events: [],
} as const;

export type Holds = keyof typeof FIELDS;
export type FieldName = (typeof FIELDS)[Holds][number] | 'organization';
export type Weekday = (typeof WEEKDAYS)[number];
export type DateOrder = 'day-first' | 'month-first';

/** The content of fleetmeter.json, which docs/mapping.md explains. */
export interface MappingSettings {
  $schema?: string;
  organization?: string;
  timezone?: string;
  partitions?: 'hour' | 'day';
  files?: FileSettings[];
  periods?: PeriodSettings[];
}

export interface FileSettings {
  match?: string;
  holds?: Holds;
  /** A heading or a dotted path. A time may have two: its date's, and its clock's. */
  fields?: Partial<Record<FieldName, string | string[]>>;
  under?: string;
  dates?: DateOrder;
  encoding?: string;
}

export interface PeriodSettings {
  name: string;
  start: string;
  finish: string;
  days?: Weekday[];
}

/** Settings that have been checked, with every default filled in. */
export interface Mapping {
  /** Null where none is given: events must then name their own, and other records get the default. */
  readonly organization: string | null;
  readonly timezone: string;
  readonly partitions: 'hour' | 'day';
  readonly files: readonly FileEntry[];
  readonly periods: readonly Required<PeriodSettings>[];
}

export interface FileEntry {
  readonly match: string;
  readonly matches: (path: string) => boolean;
  readonly holds: Holds;
  readonly fields: Partial<Record<FieldName, string[]>>;
  readonly under: string | null;
  readonly dates: DateOrder | null;
  readonly encoding: string | null;
}

export const NO_MAPPING: Mapping = { organization: null, timezone: 'UTC', partitions: 'hour', files: [], periods: [] };

/** The first entry that matches a path within the lake. */
export function entryFor(mapping: Mapping, path: string): FileEntry | null {
  return mapping.files.find((entry) => entry.matches(path)) ?? null;
}

/** The same for mappings that say the same, however they are written. Empty for one that says nothing. */
export function mappingKeyOf({ organization, timezone, partitions, files, periods }: Mapping): string {
  const said = JSON.stringify([organization, timezone, partitions, files, periods]);
  return said === JSON.stringify(Object.values(NO_MAPPING)) ? '' : shortHash(said);
}

/** Stands for all that decides which records a file gives. Null where it is read as with no mapping. */
export function readingKeyOf(mapping: Mapping, path: string): string | null {
  const entry = entryFor(mapping, path);
  if (!entry) return mapping.organization === null ? null : shortHash(JSON.stringify([mapping.organization]));
  const { holds, fields, under, dates, encoding } = entry;
  const organization = mapping.organization ?? DEFAULT_ORGANIZATION;
  return shortHash(JSON.stringify([organization, mapping.timezone, holds, fields, under, dates, encoding]));
}

function shortHash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}
