import assert from 'node:assert/strict';
import { UnreadableFileError } from '../../activities/errors';
import { flatten, REJECT_LABELS, sampleFile } from '../../activities/reading';
import { fileOf, outlineOf, readMapped } from '../activities/reading/read-all';
import type { Dice } from './dice';
import { mutate } from './mutate';
import { saveRandomly } from './random-file';

/** Low enough that a list is larger than a record may be, and that a document spans several windows. */
const LOW_LIMITS = { maxRecordBytes: 600 };
const HIGH_LIMITS = { maxRecordBytes: 5000 };
const IDS = ['007', '7', 'Bus-Köln', 'a<b & "c"', '9007199254740993', '12.€'];
const EXTRAS = [null, 'a ]} b', [], [1, 2], { id: 'other', tags: ['x'] }, [{ name: 'door', open: true }]];

type Vehicle = { id: string; fixes: { t: string; y: number; x: number }[] };

/** Each fix has a time of its own, so one that is given to another vehicle shows. */
function randomFleet(dice: Dice): Vehicle[] {
  const fleet = dice.shuffle(IDS).slice(0, dice.int(1, IDS.length));
  let atMs = dice.int(Date.UTC(2002, 0), Date.UTC(2030, 0));
  const busy = dice.pick(fleet);
  return fleet.map((id) => ({
    id,
    fixes: Array.from({ length: id === busy ? dice.int(4, 120) : dice.pick([0, 1, dice.int(2, 60)]) }, () => ({
      t: new Date((atMs += dice.int(1, 900_000))).toISOString(),
      y: Number(`${dice.int(1, 89)}.${dice.int(1000, 9999)}1`),
      x: Number(`-${dice.int(1, 179)}.${dice.int(1000, 9999)}1`),
    })),
  }));
}

const outlineOfFleet = (fleet: Vehicle[]) =>
  fleet.flatMap(({ id, fixes }) => fixes.map(({ t, y, x }) => [id, t, y, x]));
const sorted = (outline: unknown[]) => outline.map((one) => JSON.stringify(one)).sort();

function randomJson(dice: Dice, fleet: Vehicle[]) {
  const areRows = dice.oneIn(4);
  const listOf = ({ fixes }: Vehicle) => fixes.map((fix) => (areRows ? Object.values(fix) : fix));
  const object = (members: object) =>
    Object.fromEntries(dice.shuffle([...Object.entries(members), ['extra', dice.pick(EXTRAS)]]));
  const parents = () => fleet.map((one) => object({ id: one.id, gps: listOf(one) }));
  const keyed = (valueOf: (one: Vehicle) => unknown) =>
    Object.fromEntries(fleet.map((one) => [`#1-${one.id}-1`, valueOf(one)]));
  const [under, vehicle, documents] = dice.pick<() => [string, string, unknown[]]>([
    () => ['gps', '../id', parents()],
    () => ['gps', '../id', [parents()]],
    () => ['data.gps', '../id', [object({ data: parents() })]],
    () => [
      'units.log.gps',
      '../../unit.id',
      [{ units: fleet.map((one) => object({ unit: { id: one.id }, log: { gps: listOf(one) } })) }],
    ],
    () => ['*', '$key', [keyed(listOf)]],
    () => ['units.*.gps', '../$key', [object({ units: keyed((one) => object({ gps: listOf(one) })) })]],
  ])();
  const indent = dice.pick([0, 0, 1, '\t']);
  const text = documents
    .map((one) => JSON.stringify(one, null, indent))
    .join('\n')
    .replaceAll(/"#1-(.*?)-1":/g, '"$1":');
  const [time, lat, lng] = areRows ? ['0', '1', '2'] : ['t', 'y', 'x'];
  return { text, entry: { under, fields: { vehicle, time, lat, lng } } };
}

function randomXml(dice: Dice, fleet: Vehicle[]) {
  const [prefix, gap] = [dice.pick(['', 'ns:']), dice.pick(['', '\n', '\n  ', '<!-- <fix/> -->'])];
  const escape = dice.pick<(text: string) => string>([
    (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;'),
    (text) => text.replace(/[^\w.:-]/g, (one) => `&#${one.charCodeAt(0)};`),
  ]);
  const hasSections = dice.oneIn(4);
  const isAttribute = Object.fromEntries(['id', 't', 'y', 'x'].map((name) => [name, dice.oneIn(2)]));
  function element(name: string, values: object, inner = ''): string {
    const pairs = Object.entries(values).map(([key, value]) => [key, String(value)]);
    const attributes = pairs.filter(([key]) => isAttribute[key]).map(([key, value]) => ` ${key}="${escape(value)}"`);
    const children = pairs
      .filter(([key]) => !isAttribute[key])
      .map(
        ([key, value]) =>
          `<${prefix}${key}>${hasSections && dice.oneIn(2) ? `<![CDATA[${value}]]>` : escape(value)}</${prefix}${key}>`,
      );
    return `<${prefix}${name}${attributes.join('')}>${dice.shuffle([...children, inner]).join(gap)}</${prefix}${name}>${gap}`;
  }
  const isFlat = dice.oneIn(3);
  const body = fleet.map(({ id, fixes }) => {
    const records = fixes.map((fix) => element('fix', isFlat ? { id, ...fix } : fix)).join('');
    return isFlat ? records : element('unit', { id }, element('log', {}, records));
  });
  const text = `${dice.pick(['', '<?xml version="1.0"?>\n'])}<fleet xmlns:ns="urn:fleet">${body.join('')}</fleet>`;
  return {
    text,
    entry: { under: 'fix', fields: { vehicle: isFlat ? 'id' : '../../id', time: 't', lat: 'y', lng: 'x' } },
  };
}

function randomTree(dice: Dice) {
  const fleet = randomFleet(dice);
  const { text, entry } = dice.pick([randomJson, randomXml])(dice, fleet);
  return { text, entry, settings: { files: [entry] }, outline: outlineOfFleet(fleet) };
}

const orRefused = <T>(reading: Promise<T>): Promise<T | null> =>
  reading.catch((error) => (error instanceof UnreadableFileError ? null : Promise.reject(error)));

export const TREE_CHECKS: Record<string, (dice: Dice) => Promise<number>> = {
  async 'nested JSON and XML give their fixes however they are written and saved'(dice) {
    const { text, settings, outline } = randomTree(dice);
    const file = fileOf(saveRandomly(text, dice), 'file', dice.int(20, 5000));
    assert.deepEqual(sorted(outlineOf(await readMapped(file, settings, LOW_LIMITS))), sorted(outline));
    return outline.length;
  },

  async 'a sample of a tree has the values that a run reads, by the same names'(dice) {
    const { text, entry, outline } = randomTree(dice);
    // Only keys that look like ids tell one member keyed by id from a field.
    const { under, records } = await sampleFile(
      fileOf(text),
      null,
      entry.under.includes('*') ? entry.under : undefined,
    );
    assert.equal(under, entry.under);
    const values = records.map((record) => Object.values(entry.fields).map((name) => flatten(record).get(name)));
    assert.deepEqual(sorted(values), sorted(outline.map((fix) => fix.map(String))));
    return records.length;
  },

  async 'a tree that is cut off says so, and gives only true fixes'(dice) {
    const { text, settings, outline } = randomTree(dice);
    const cut = text.slice(0, dice.int(30, text.length - 2));
    const { events, rejects } = await readMapped(cut, settings, HIGH_LIMITS);
    const all = new Set(sorted(outline));
    for (const fix of sorted(outlineOf({ events, rejects: [] }))) assert.ok(all.has(fix), fix);
    assert.ok(rejects.length > 0 || /[\]}][\s,]*$/.test(cut), 'no reject');
    return events.length;
  },

  async 'a damaged tree is read or refused, and the same however it is cut'(dice) {
    const { text, settings } = randomTree(dice);
    const bytes = mutate(Buffer.from(text), dice, dice.int(1, 8));
    const read = (chunkBytes: number) =>
      orRefused(readMapped(fileOf(bytes, 'file', chunkBytes), settings, HIGH_LIMITS));
    const first = await read(Infinity);
    assert.deepEqual(await read(dice.int(50, 500)), first);
    for (const { code } of first?.rejects ?? []) assert.ok(code in REJECT_LABELS, code);
    await orRefused(sampleFile(fileOf(bytes)));
    return first?.records ?? 0;
  },

  async 'a wrong mark in a tree gives no fix to another vehicle'(dice) {
    const { text, settings, outline } = randomTree(dice);
    // A section that has lost its end takes in the text up to the next one's, and that may be valid XML.
    if (text.includes('CDATA')) return 0;
    const { index } = dice.pick([...text.matchAll(/[[\]{}<>/,"]/g)]);
    const damaged = text.slice(0, index) + dice.pick(['', ...'[]{}<>/,"\n']) + text.slice(index + 1);
    const { events = [] } = (await orRefused(readMapped(damaged, settings, HIGH_LIMITS))) ?? {};
    const owners = new Map(outline.map(([id, time]) => [time, id]));
    for (const [id, time, lat] of outlineOf({ events, rejects: [] })) {
      if (lat && IDS.includes(id) && owners.has(time)) assert.equal(id, owners.get(time));
    }
    return events.length;
  },
};
