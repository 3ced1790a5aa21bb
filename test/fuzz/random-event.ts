import type { FleetEvent } from '../../activities/reading/events/fleet-event';
import type { Dice } from './dice';

/** All of them can be written in Windows-1252. */
const IDS = [
  'v1',
  'V1 ',
  'v10',
  'Bus-Köln',
  '€“Š',
  '42',
  '9007199254740993',
  'a"b\\c',
  '{"event":',
  '}],[{',
  'x'.repeat(255),
];

export function randomEvent(dice: Dice): FleetEvent {
  const atMs = dice.int(Date.UTC(1980, 0), Date.UTC(2100, 0));
  const common = { organizationId: dice.pick(IDS), id: dice.pick(IDS), atMs };
  if (dice.oneIn(10)) {
    const on = 'operating_period';
    if (dice.oneIn(2)) return { on, kind: 'delete', ...common, startMs: null, finishMs: null };
    return { on, kind: 'create', ...common, startMs: atMs, finishMs: atMs + dice.int(0, 86_400_000) };
  }
  const kind = dice.oneIn(5) ? dice.pick(['register', 'deregister', 'break_begin', 'break_end'] as const) : 'update';
  const scale = dice.pick([1, 1e5, 1e7, 3e11]);
  const fix = {
    atMs: atMs - dice.int(0, 5000),
    lat: dice.int(-90 * scale, 90 * scale) / scale,
    lng: dice.int(-180 * scale, 180 * scale) / scale || 1,
  };
  const breakId = kind.startsWith('break') ? dice.pick(IDS) : null;
  return { on: 'vehicle', kind, ...common, breakId, fix: dice.oneIn(10) ? null : fix };
}
