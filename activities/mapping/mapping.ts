import { createHash } from 'node:crypto';
import type * as z from 'zod/mini';
import { DEFAULT_ORGANIZATION } from './names';
import type { MAPPING } from './schema';

export const MAPPING_FILE = 'fleetmeter.json';

/** The content of fleetmeter.json, which docs/mapping.md explains. */
export type MappingSettings = z.input<typeof MAPPING>;
export type FileSettings = NonNullable<MappingSettings['files']>[number];

/** Settings that have been checked, with every default filled in. */
export type Mapping = Readonly<z.output<typeof MAPPING>>;
export type FileEntry = Readonly<Mapping['files'][number]>;
export type DateOrder = NonNullable<FileEntry['dates']>;

export const NO_MAPPING: Mapping = { organization: null, timezone: 'UTC', partitions: 'hour', files: [], periods: [] };

/** The first entry that matches a path within the lake. */
export function entryFor(mapping: Mapping, path: string): FileEntry | null {
  return mapping.files.find((entry) => entry.matches(path)) ?? null;
}

/** The same for mappings that say the same, however they are written. Empty for one that says nothing. */
export function mappingKeyOf({ organization, timezone, partitions, files, periods, ...others }: Mapping): string {
  const said = JSON.stringify([organization, timezone, partitions, files, periods, ...given(others)]);
  return said === JSON.stringify(Object.values(NO_MAPPING)) ? '' : shortHash(said);
}

/** Stands for all that decides which records a file gives. Null where it is read as with no mapping. */
export function readingKeyOf(mapping: Mapping, path: string): string | null {
  const entry = entryFor(mapping, path);
  if (!entry) return mapping.organization === null ? null : shortHash(JSON.stringify([mapping.organization]));
  const { holds, fields, under, dates, encoding, ...others } = { ...entry, match: undefined, matches: undefined };
  const organization = mapping.organization ?? DEFAULT_ORGANIZATION;
  return shortHash(
    JSON.stringify([organization, mapping.timezone, holds, fields, under, dates, encoding, ...given(others)]),
  );
}

/** Any further setting counts only where it is given, so adding one to the schema changes no key that is stored. */
function given(settings: object): unknown[] {
  return Object.entries(settings).filter(([, value]) => value !== undefined);
}

function shortHash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}
