import assert from 'node:assert/strict';
import { sampleFile } from '../../activities/reading';
import { fileOf, outlineOf, readMapped } from '../activities/reading/read-all';
import { headerOf, partOf } from '../activities/reading/snapshots';
import type { Dice } from './dice';
import { mutate } from './mutate';
import { saveRandomly } from './random-file';

const LOW_LIMITS = { maxRecordBytes: 3000 };
const IDS = ['007', '7', 'Bus 12', 'say "hi" }]', 'NaN', '{"header":{', 'a\\', '9007199254740993'];
const VEHICLES = ['vehicle', 'vehicle.license_plate', 'vehicle.label', 'trip.tripId', 'entity_id'];
/** The names in the standard, where the tests' schema has shorter ones. */
const JSON_KEYS = { lat: 'latitude', lng: 'longitude', deleted: 'isDeleted', version: 'gtfsRealtimeVersion' };
const SPELLINGS: ((key: string) => string)[] = [
  (key) => key,
  (key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
  (key) => key[0].toUpperCase() + key.slice(1),
];
const COUNTS = [String, Number, (count) => ({ low: count | 0, high: Math.floor(count / 2 ** 32), unsigned: true })];

function randomFeed(dice: Dice) {
  const maybe = (value) => (dice.oneIn(5) ? undefined : value);
  const time = () => dice.int(1_500_000_000, 4_000_000_000);
  const entity = Array.from({ length: dice.int(1, 30) }, (_, n) => {
    const id = dice.pick(IDS);
    if (n > 0 && dice.oneIn(6)) return { id, [dice.pick(['trip', 'alert'])]: 'x' };
    const position = { lat: dice.int(-91e6, 91e6) / 1e6, lng: dice.int(-180e9, 180e9) / 1e9 };
    const vehicle = {
      trip: maybe({ tripId: dice.pick(IDS) }),
      position: n === 0 ? position : maybe(position),
      timestamp: dice.pick([undefined, 0, time(), time()]),
      vehicle: maybe({ id: maybe(dice.pick([...IDS, ''])), label: maybe(id), licensePlate: maybe(dice.pick(IDS)) }),
    };
    return { id, deleted: dice.pick([undefined, undefined, false, false, true]), vehicle };
  });
  return { header: { version: '2.0', timestamp: maybe(time()) }, entity };
}

/** The same snapshots in both forms, each with one writer's habits. */
function randomTwins(dice: Dice, indents = [0, 0, 2, '\t']) {
  const [spell, count, indent] = [dice.pick(SPELLINGS), dice.pick(COUNTS), dice.pick(indents)];
  const [headerIsLast, hasNulls] = [dice.oneIn(3), dice.oneIn(3)];
  const respell = (value, key = '') => {
    if (value === undefined) return hasNulls ? null : undefined;
    if (Array.isArray(value)) return value.map((item) => respell(item));
    if (typeof value !== 'object') return key === 'timestamp' ? count(value) : value;
    const members = Object.entries(value).map(([name, inner]) =>
      inner === 'x'
        ? [spell(name === 'trip' ? 'tripUpdate' : name), { [spell('vehicle')]: { [spell('id')]: 'other' } }]
        : [spell(JSON_KEYS[name] ?? name), respell(inner, name)],
    );
    return Object.fromEntries(members);
  };
  return Array.from({ length: dice.int(1, 4) }, () => {
    const { header, entity } = randomFeed(dice);
    const fields = [{ version: '2.0' }, { timestamp: header.timestamp }, { extension: 'x'.repeat(dice.int(0, 1500)) }];
    const parts = [headerOf(...dice.shuffle(fields)), partOf({ entity })];
    return {
      protobuf: Buffer.concat(headerIsLast ? parts.reverse() : parts),
      json: JSON.stringify(respell(headerIsLast ? { entity, header } : { header, entity }), null, indent),
    };
  });
}

export const SNAPSHOT_CHECKS: Record<string, (dice: Dice) => Promise<number>> = {
  async 'snapshots as JSON give what their twins in protocol buffers give'(dice) {
    const twins = randomTwins(dice);
    const texts = twins.map(({ json }) => json);
    const text = dice.oneIn(3) ? `[${texts.join(',')}]` : texts.join(dice.pick(['', '\n']));
    const settings = dice.oneIn(2) ? {} : { files: [{ fields: { vehicle: dice.pick(VEHICLES) } }] };
    const [json, protobuf] = await Promise.all(
      [saveRandomly(text, dice), Buffer.concat(twins.map((twin) => twin.protobuf))].map(async (bytes) => {
        const file = fileOf(bytes, 'file', dice.int(20, 5000));
        const { events, rejects, notes } = await readMapped(file, settings, LOW_LIMITS);
        return { events, rejects, notes, sample: (await sampleFile(file)).records };
      }),
    );
    assert.deepEqual(json, protobuf);
    return json.events.length;
  },

  async 'a snapshot as JSON that is cut off gives no wrong fix, and costs no other snapshot'(dice) {
    const [first, cut, last] = [0, 1, 2].map(() => randomTwins(dice, [0])[0].json);
    const read = (...texts: string[]) => readMapped(texts.join(dice.pick(['', '\n'])), {}, LOW_LIMITS);
    const [before, within, after] = await Promise.all([first, cut, last].map(async (one) => (await read(one)).events));
    const { events, rejects } = await read(first, cut.slice(0, dice.int(1, cut.length - 1)), last);
    assert.deepEqual(events.slice(0, before.length), before);
    assert.deepEqual(events.slice(events.length - after.length), after);
    for (const event of events.slice(before.length, events.length - after.length)) {
      assert.ok(within.some((whole) => JSON.stringify(whole) === JSON.stringify(event)));
    }
    assert.ok(rejects.some(({ code }) => code === 'broken_snapshot'));
    return events.length;
  },

  async 'a damaged snapshot as JSON gives the same whatever the size of its stretches'(dice) {
    const [first, ...others] = randomTwins(dice).map(({ json }) => json);
    const bytes = Buffer.concat([Buffer.from(first), mutate(Buffer.from(others.join('\n')), dice, dice.int(1, 9))]);
    const read = async (blankBytes: number) => {
      const file = Buffer.concat([Buffer.alloc(blankBytes, ' '), bytes]);
      return outlineOf(await readMapped(fileOf(file, 'file', dice.int(20, 5000)), {}, LOW_LIMITS));
    };
    const outline = await read(0);
    assert.deepEqual(await read(dice.int(1, 900)), outline);
    return outline.length;
  },
};
