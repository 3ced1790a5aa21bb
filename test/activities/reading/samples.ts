import type { VehicleEvent } from '../../../activities/reading/events/fleet-event';

export const AT = '2019-06-01T18:17:10.101Z';

export function update(id: unknown = 'v1', location: unknown = { lat: 52.45133, lng: 13.46045, at: AT }) {
  return { event: 'update', on: 'vehicle', at: AT, organization_id: 'org', data: { id, location } };
}

export const line = (id = 'v1') => JSON.stringify(update(id));
export const indented = (id = 'v1', indent = '  ') => JSON.stringify(update(id), null, '\t').replaceAll('\t', indent);

/** What `update(id)` stands for. */
export function updateEvent(id = 'v1'): VehicleEvent {
  const atMs = Date.parse(AT);
  const fix = { atMs, lat: 52.45133, lng: 13.46045 };
  return { on: 'vehicle', kind: 'update', organizationId: 'org', id, atMs, breakId: null, fix };
}
