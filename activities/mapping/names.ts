// What both the schema and the rest of the code need. The schema itself is loaded only when a mapping is read.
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
