// What both the schema and the rest of the code need. The schema itself is loaded only when a mapping is read.
export const DEFAULT_ORGANIZATION = 'default';
export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

/** The fields that each kind of file needs. Those that need any may have an `organization` too. */
export const FIELDS = {
  positions: ['vehicle', 'time', 'lat', 'lng'],
  breaks: ['vehicle', 'start', 'finish'],
  periods: ['id', 'start', 'finish'],
  events: [],
  nothing: [],
} as const;

/** The fields that a kind of file has only where the mapping gives them. */
export const FURTHER_FIELDS = {
  positions: ['point', 'label', 'odometer'],
  breaks: [],
  periods: ['name', 'vehicle'],
} as const;

export type Holds = keyof typeof FIELDS;
export type FieldName = (typeof FIELDS)[Holds][number] | 'organization' | 'point' | 'label' | 'name' | 'odometer';

/** The metres in each unit that an odometer may have. */
export const ODOMETER_UNITS = { m: 1, km: 1000, mi: 1609.344, ft: 0.3048 } as const;
export type OdometerUnit = keyof typeof ODOMETER_UNITS;

/** The name by which `fields` reaches the name of a workbook's sheet. */
export const SHEET = '$sheet';

/** The place in a row, from 0, that a name such as `#4` stands for. A heading that is spelled so goes first. */
export function columnNumberOf(name: string): number | null {
  return /^#[1-9]\d{0,3}$/.test(name) ? Number(name.slice(1)) - 1 : null;
}
