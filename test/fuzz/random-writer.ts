import type { FleetEvent } from '../../activities/reading/events/fleet-event';
import type { Dice } from './dice';

const iso = (ms: number): string => new Date(ms).toISOString();
const TIME_SPELLINGS: ((ms: number) => string | number)[] = [
  (ms) => iso(ms).replace('T', ' ').replace('Z', ''),
  (ms) => iso(ms).replace(/[-:]/g, ''),
  (ms) => iso(ms).replace('.', ',').toLowerCase(),
  (ms) => iso(ms).replace('Z', '987 UTC'),
  (ms) => iso(ms + 7_200_000).replace('Z', '+02:00'),
  (ms) => iso(ms - 12_600_000).replace('Z', '-0330'),
  (ms) => ms,
  (ms) => ms / 1000,
  (ms) => String(ms),
];
const EXTRAS = [
  {},
  { battery: 80.5, note: 'to the depot', charging: false },
  { tags: ['a', 'b'], stops: [{ at: 1 }, { at: 2, via: [] }], trailer: { id: null } },
  { note: 'said "}{" and \\ left\n' },
];

/** One writer's habits, kept for a whole file: its key order, spellings, extra fields and indentation. */
export function randomWriter(dice: Dice, indented: boolean): (event: FleetEvent) => string {
  const time = dice.oneIn(2) ? iso : dice.pick(TIME_SPELLINGS);
  const degrees = dice.oneIn(4) ? String : Number;
  const name = (text: string): string => (upperCase ? text.toUpperCase() : text);
  const upperCase = dice.oneIn(4);
  const bareIds = dice.oneIn(2);
  const extras = dice.pick(EXTRAS);
  const noFix = dice.pick([undefined, null, { lat: 0, lng: 0, at: iso(0) }, { lat: null, lng: 1, at: null }]);
  const order = dice.shuffle(['event', 'on', 'at', 'organization_id', 'data', ...Object.keys(extras)]);
  const indent = dice.pick(['', ' ', '    ', '\t']);
  const space = dice.pick(['', ' ']);

  function dataOf(event: FleetEvent): object {
    if (event.on === 'operating_period') {
      return event.kind === 'delete' ? {} : { start: time(event.startMs!), finish: time(event.finishMs!) };
    }
    const { fix } = event;
    const location = fix ? { lat: degrees(fix.lat), lng: degrees(fix.lng), at: time(fix.atMs) } : noFix;
    return { break_id: event.breakId ?? undefined, location };
  }

  return (event) => {
    const fields: Record<string, unknown> = {
      ...extras,
      event: name(event.kind),
      on: name(event.on),
      at: time(event.atMs),
      organization_id: event.organizationId,
      data: { id: event.id, ...dataOf(event) },
    };
    let text = JSON.stringify(Object.fromEntries(order.map((key) => [key, fields[key]])), null, '\t');
    if (bareIds) text = text.replace(/(id": )"(\d+)"/g, '$1$2');
    if (indented) return text.replaceAll('\t', indent);
    return text
      .replace(/,\n\t*/g, `,${space}`)
      .replace(/\n\t*/g, '')
      .replaceAll('": ', `":${space}`);
  };
}
