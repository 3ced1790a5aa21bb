import assert from 'node:assert/strict';
import { parseMapping } from '../../../activities/mapping';
import { checkMapping, flatten, readFile, sampleFile, type RecordBatch } from '../../../activities/reading';
import { fileOf, outlineOf, readMapped } from './read-all';
import { AT, update, updateEvent } from './samples';

const FIELDS = { vehicle: '../id', time: 't', lat: 'y', lng: 'x' };
const POINT = { t: AT, y: 52.51234, x: 13.51234 };
const points = (count) => Array(count).fill(POINT);
const fix = (id) => [id, AT, POINT.y, POINT.x];
const lines = (...documents) =>
  documents.map((one) => (typeof one === 'string' ? one : JSON.stringify(one))).join('\n');
const settingsOf = (under, fields = {}) => ({ files: [{ under, fields: { ...FIELDS, ...fields } }] });
const read = (file, under, fields?, limits?) => readMapped(file, settingsOf(under, fields), limits);
const outline = async (...given: Parameters<typeof read>) => outlineOf(await read(...given));

describe('nested JSON', () => {
  it("takes the parent's id from before or after its list, and an organization from further up", async () => {
    const file = lines({ data: [{ id: 'a', gps: points(2) }, { gps: [] }, { gps: points(1), id: 7 }], firm: 'north' });
    const all = await read(file, 'data.gps', { organization: '../../firm' });
    assert.deepEqual(outlineOf(all), [fix('a'), fix('a'), fix('7')]);
    assert.deepEqual([...new Set(all.events.map(({ organizationId }) => organizationId))], ['north']);
  });

  it('takes the id from a key', async () => {
    const units = { a: { gps: points(1) }, updated: AT, 'b.1': { gps: points(1) } };
    assert.deepEqual(await outline(lines({ units }), 'units.*.gps', { vehicle: '../$key' }), [fix('a'), fix('b.1')]);
    assert.deepEqual(await outline(lines({ a: points(1), b: POINT }, {}), '*', { vehicle: '$key' }), [
      fix('a'),
      fix('b'),
    ]);
  });

  it('goes through lists with no need of a parent, unless a number names one item', async () => {
    const file = lines({ pages: ['a', 'b'].map((id) => ({ items: [update(id)] })) });
    const eventsUnder = async (under) => (await readMapped(file, { files: [{ under }] })).events;
    assert.deepEqual(await eventsUnder('pages.items'), [updateEvent('a'), updateEvent('b')]);
    assert.deepEqual(await eventsUnder('pages.1.items'), [updateEvent('b')]);
  });

  it("takes no record for an envelope because it has a list by the envelope's first name", async () => {
    const file = lines({ page: { items: [{ page: [1] }, update('a')] } });
    const { events, rejects } = await readMapped(file, { files: [{ under: 'page.items' }] });
    assert.deepEqual([events, rejects.length], [[updateEvent('a')], 1]);
  });

  it('reads records that are lists, and points that are lists or geometries', async () => {
    const row = (id) => [id, AT, POINT.y, POINT.x];
    const fields = { vehicle: '0', time: '1', lat: '2', lng: '3' };
    for (const file of [lines([row('a'), row(7)]), lines(row('a'), row(7))]) {
      assert.deepEqual(await outline(file, null, fields), [fix('a'), fix('7')]);
      assert.deepEqual({ ...(await sampleFile(fileOf(file))).records[0] }, { ...row('a').map(String) });
    }
    assert.deepEqual(await outline(lines({ states: [row('a')] }), 'states', fields), [fix('a')]);
    const pair = [POINT.x, POINT.y];
    const file = lines(...[pair, { type: 'Point', coordinates: pair }].map((at) => ({ vehicle: 'a', time: AT, at })));
    const settings = { files: [{ fields: { point: 'at' }, axes: 'lng-first' }] };
    assert.deepEqual(outlineOf(await readMapped(file, settings)), [fix('a'), fix('a')]);
  });

  it('leaves a table whose first cell is in brackets to the CSV reader', async () => {
    const settings = { files: [{ fields: { vehicle: '#1', time: '#2', lat: '#3', lng: '#4' } }] };
    const file = `[412],${AT},${POINT.y},${POINT.x}\n`.repeat(2);
    assert.deepEqual(outlineOf(await readMapped(file, settings)), [fix('[412]'), fix('[412]')]);
  });

  it('reads lists far larger than a record, passes over others, and rejects a record that is too large', async () => {
    const gps = [...points(5000), { ...POINT, note: Array(300).fill(0) }, POINT];
    const file = fileOf(lines({ data: [{ engine: points(300), gps, id: 'a' }] }), 'file', 1000);
    const reading = readFile(file, parseMapping(settingsOf('data.gps')), { maxRecordBytes: 500 });
    const batches: RecordBatch[] = [];
    for await (const batch of reading.batches) batches.push(batch);
    assert.deepEqual(
      batches.map(({ records }) => records),
      [4096, 906],
    );
    assert.deepEqual(
      batches.flatMap(({ rejects }) => rejects.map(({ code }) => code)),
      ['too_large'],
    );
  });

  it('rejects, with their lines, records that have no id or two', async () => {
    const [point, id] = [lines(POINT), (name) => `"id":"${name}"`];
    const file = `{"gps":[\n${point},\n7]}\n{${id('a')},${id('b')},"gps":[${point}]}`;
    assert.deepEqual(await outline(file, 'gps'), ['3 not_an_object', '2 missing_field', '4 duplicate_key']);
    await assert.rejects(read(`{${id('a')},"gps":[${point}],${id('b')}}`, 'gps'), /another "id"/);
  });

  it('lets a vehicle leave its list out, unless it has another', async () => {
    const file = lines(
      { data: [{ id: 'a' }, { id: 'b', gps: null }] },
      { data: [{ id: 'c', GPS: points(1) }] },
      { error: 1 },
    );
    assert.deepEqual(await outline(file, 'data.gps'), ['2 missing_field', '3 missing_field']);
    assert.equal((await read(lines({ error: 1 }, { data: [] }), 'data.gps')).rejects[0].content, '{"error":1}');
  });

  it('goes on with the next document wherever one is cut off, and gives it none of its fixes', async () => {
    const first = lines({ id: 412, gps: points(2) });
    for (let end = 1; end < first.length; end++) {
      const found = await outline(lines(first.slice(0, end), { gps: points(1), id: 'b' }), 'gps');
      const whole = first.slice(0, end).split('}').length - 1;
      assert.deepEqual(found.slice(0, -1), [...Array(whole).fill(fix('412')), fix('b')], first.slice(0, end));
      assert.match(found.at(-1), /^[12] invalid_json$/);
    }
  });

  it('counts the records whose id is cut off', async () => {
    const { events, rejects } = await read(lines({ gps: points(3), id: 412 }).slice(0, -2), 'gps');
    assert.deepEqual(events, []);
    assert.match(rejects[0].reason, /is cut off.*nor are 3 records before it/);
  });

  it('reads nothing after a fault, and fails where that is much', async () => {
    const file = (count) =>
      lines({ data: ['a', 'b'].map((id) => ({ id, gps: points(id === 'a' ? 2 : count) })) }).replace('}]}', ']}');
    assert.deepEqual(await outline(file(2), 'data.gps', {}, { maxRecordBytes: 500 }), [fix('a'), '1 invalid_json']);
    await assert.rejects(read(file(50), 'data.gps', {}, { maxRecordBytes: 500 }), /at line 1, .* more than 500 bytes/);
  });

  it('fails with its limit where too many records come before their id @long', async () => {
    await assert.rejects(
      read(`{"gps":[${'{"t":1,"y":1,"x":1},'.repeat(1_000_001)}],"id":1}`, 'gps'),
      /more than 1,000,000 records/,
    );
  });
});

describe('a sample of JSON', () => {
  const own = { id: 'a', ...POINT };
  const feature = { geometry: { coordinates: [POINT.x, POINT.y] }, properties: { id: 'a', t: AT } };
  const CASES: [string, string | undefined, ...unknown[]][] = [
    ['terse names', 'messages', { messages: [{ u: 1, tis: 1710230403, pos: { y: 40.41997, x: -3.69997 } }] }],
    ['features', 'features', { bbox: [1.12345, 2.12345, 3.12345, 4.12345], made: AT, features: [feature] }],
    ['events', undefined, update()],
    ['an event in an envelope', 'kafka.value', { kafka: { value: update() } }],
    ['JSON text', 'log', { at: AT, log: JSON.stringify(own) }],
    ['tags', undefined, { ...own, tags: Array(20).fill({ name: 'door', since: AT }) }],
    ['a few points', undefined, { ...own, recent: points(2) }],
    ['the stops ahead', undefined, { ...own, nextStops: points(20) }],
    ['a bare way', undefined, { id: 'a', t: AT, way: Array(20).fill([POINT.x, POINT.y]) }],
    ['a history beside the last position', 'history', { id: 'a', last: POINT, history: points(20) }],
    ['an empty first list', 'data.gps', { data: [{ gps: [] }, { gps: points(1) }] }],
    ['ids as keys', 'units.*.gps', { units: { 412: { gps: points(1) } } }],
    ['names as keys', '*', { anna: points(1), bert: points(1) }],
    ['a start and an end', undefined, { id: 'a', start: POINT, end: POINT }],
    ['lists as records', 'states', { time: 1710230403, states: [['a', 1710230403, POINT.y, POINT.x]] }],
    ['breaks', 'items', { made: AT, items: [{ id: 'a', from: AT, to: AT }] }],
  ];
  for (const [name, under, ...documents] of CASES) {
    it(`finds the records with ${name}`, async () => {
      const sample = await sampleFile(fileOf(lines(...documents)));
      assert.equal(sample.under, under);
      assert.ok(sample.records.length > 0);
    });
  }

  it('has an id that comes after a list larger than the sample', async () => {
    const file = lines({ data: [{ gps: points(80_000), unit: { id: 'a' } }] });
    const { under, records } = await sampleFile(fileOf(file));
    assert.deepEqual([under, records.length, flatten(records[0]).get('../unit.id')], ['data.gps', 20_000, 'a']);
  });

  it('keeps a long list whole, and names the items of a short one', () => {
    const way = points(4);
    assert.deepEqual(
      [...flatten({ way, '../../../../at': [1] })],
      [
        ['way', way],
        ['../../../../at.0', 1],
      ],
    );
  });
});

describe('checkMapping on nested JSON', () => {
  const check = (settings, document) => checkMapping(parseMapping(settings), [fileOf(lines(document), 'van 1/a.json')]);
  const history = (gps) => ({ data: [{ id: 'a', gps }] });

  it('names a wrong list, a wrong parent and a wrong path', async () => {
    await assert.rejects(check(settingsOf('data.gsp'), history(points(1))), /Its records are under "data.gps"/);
    await assert.rejects(check(settingsOf('data.gps', { vehicle: 'id' }), history(points(1))), /Did you mean "..\/id"/);
    await assert.rejects(check({ files: [{ path: '<vehicle>.csv' }] }, {}), /path is "<vehicle>.csv", but van 1/);
  });

  it('knows the columns that the entry gives, and minds no quiet file', async () => {
    assert.deepEqual(await check(settingsOf('data.gps'), history([])), []);
    for (const more of [{ path: '<vehicle>/*' }, { values: { vehicle: 'van 1' } }]) {
      const files = [{ ...settingsOf('data.gps', { vehicle: 'vehicle' }).files[0], ...more }];
      assert.deepEqual(await check({ files }, history([{ t: AT, y: null, x: null }])), []);
    }
  });

  it('opens no file that holds nothing', async () => {
    const file = { path: 'a', bytes: 1, read: () => assert.fail('opened') };
    assert.deepEqual(await checkMapping(parseMapping({ files: [{ holds: 'nothing' }] }), [file]), []);
  });
});
