import assert from 'node:assert/strict';
import iconv from 'iconv-lite';
import { outlineOf, readAll, readMapped } from './read-all';
import { AT, line, update, updateEvent } from './samples';

const FIELDS = { vehicle: 'device.id', time: 'fixTime', lat: 'gps.lat', lng: 'gps.lng' };
const report = (id) => ({ device: { id }, fixTime: AT, gps: { lat: 52.5, lng: 13.5 } });
const fix = (id) => [id, AT, 52.5, 13.5];
const lines = (...records) => records.map((one) => (typeof one === 'string' ? one : JSON.stringify(one))).join('\n');
const outline = async (file, entry = {}, limits?) =>
  outlineOf(await readMapped(file, { files: [{ fields: FIELDS, ...entry }] }, limits));

describe('mapped JSON', () => {
  it('follows dotted paths through objects, lists and keys with dots', async () => {
    const flat = { 'device.id': 'b', fixTime: AT, 'gps.lat': 52.5, gps: { lng: '13.5' } };
    assert.deepEqual(await outline(JSON.stringify([report('a'), flat], null, 2)), [fix('a'), fix('b')]);
    const fields = { ...FIELDS, lat: 'at.1', lng: 'at.0' };
    assert.deepEqual(await outline(lines({ ...report('a'), at: [13.5, 52.5] }), { fields }), [fix('a')]);
  });

  it('keeps every digit of an unquoted id', async () => {
    assert.deepEqual(await outline(lines(report('?')).replace('"?"', '9007199254740993')), [fix('9007199254740993')]);
  });

  it('takes an absent position for no fix, unless it stands under another name', async () => {
    const renamed = [
      { Lat: 1, Lng: 1 },
      { lat: 1, lon: 1 },
    ].map((gps) => ({ ...report('x'), gps }));
    const file = lines({ ...report('a'), gps: undefined }, { ...report('b'), gps: null }, ...renamed);
    assert.deepEqual(await outline(file), [['a', AT], ['b', AT], '3 missing_field', '4 missing_field']);
  });

  it('loses nothing beside a broken record, even the first', async () => {
    const whole = lines(report('x'));
    const file = lines(whole.slice(20), report('a'), whole.slice(0, 30) + lines(report('b')));
    assert.deepEqual(await outline(file), [fix('a'), fix('b'), '1 invalid_json', '3 invalid_json']);
  });

  it('reads a list within an envelope, of any size, with a line for each item', async () => {
    const items = [...Array(300).fill(report('a')), 7, JSON.stringify(report('b'))];
    const file = `{"page":1,"result":{"items":[\n${items.map((one) => JSON.stringify(one)).join(',\n')}\n],"more":[{}]},"n":2}\n`;
    const once = [...Array(300).fill(fix('a')), fix('b')];
    assert.deepEqual(await outline(file + file, { under: 'result.items' }, { maxRecordBytes: 500 }), [
      ...[...once, ...once],
      ...['302 not_an_object', '606 not_an_object'],
    ]);
  });

  it('goes on with the next envelope after one that is cut off', async () => {
    const [first, second] = [lines({ items: [report('a'), report('x')] }), lines({ items: [report('b')] })];
    assert.deepEqual(await outline(lines(first.slice(0, -20), second), { under: 'items' }), [
      fix('a'),
      fix('b'),
      '1 invalid_json',
    ]);
  });
});

describe('events in envelopes', () => {
  const ENVELOPES = {
    payload: (id) => ({ schema: { type: 'struct', fields: [] }, payload: update(id) }),
    log: (id) => ({ date: 1559413030.1, log: `${line(id)}\n`, stream: 'stdout' }),
    'kafka.value': (id) => ({ kafka: { offset: 7, value: line(id) } }),
    Records: (id) => ({ Records: [update(id)] }),
  };
  for (const [under, wrap] of Object.entries(ENVELOPES)) {
    it(`reads those under ${under}, and says so where there is no mapping`, async () => {
      const file = lines(wrap('Köln'), wrap('b'));
      const { events, rejects } = await readMapped(file, { files: [{ holds: 'events', under }] });
      assert.deepEqual([events, rejects], [[updateEvent('Köln'), updateEvent('b')], []]);
      const [{ code, reason }] = (await readAll(file)).rejects;
      assert.equal(code, 'other_form');
      assert.ok(reason.includes(`looks like an envelope, with events under "${under}"`), reason);
    });
  }

  it('rejects an envelope with no event in it', async () => {
    const file = lines({ log: 'started' }, { date: 1 }, { log: line() + line() }, { log: update('') });
    const read = await readMapped(file, { files: [{ under: 'log' }] });
    assert.deepEqual(outlineOf(read), ['1 invalid_json', '2 missing_field', '3 invalid_json', '4 invalid_id']);
  });

  it('reads them from a column of a table', async () => {
    const file = `offset,value\n7,"${line().replaceAll('"', '""')}"\n`;
    assert.deepEqual((await readMapped(file, { files: [{ under: 'value' }] })).events, [updateEvent()]);
  });
});

describe('events', () => {
  it('keeps an event whose coordinate is NaN or n/a, or that has a last comma', async () => {
    const end = (lat) =>
      line().replace('"update"', '"break_end"').replace('"id"', '"break_id":1,"id"').replace('52.45133', lat);
    const { events, rejects } = await readAll(
      lines(end('NaN'), end('"NaN"'), end('"n/a"'), line().replaceAll('}', ',}')),
    );
    const ended = { ...updateEvent(), kind: 'break_end', breakId: '1', fix: null };
    assert.deepEqual([events, rejects], [[ended, ended, ended, updateEvent()], []]);
  });

  it('tells of ids that are not UTF-8, on the fast path too, and reads them by an encoding', async () => {
    const file = iconv.encode(lines(...Array(50).fill(line('Автобус'))), 'windows-1251');
    for (let round = 0; round < 2; round++) assert.equal((await readMapped(file, {})).notUtf8, true);
    assert.equal((await readMapped(line('Автобус'), {})).notUtf8, false);
    const { events, notUtf8 } = await readMapped(file, { files: [{ encoding: 'windows-1251' }] });
    assert.deepEqual([events, notUtf8], [Array(50).fill(updateEvent('Автобус')), false]);
  });

  it("uses the mapping's zone only in files that an entry matches", async () => {
    const file = lines(...Array(50).fill(line().replaceAll('Z"', '"')));
    const hoursOf = async (files) => {
      const { events } = await readMapped(file, { timezone: 'Europe/Berlin', files });
      return [...new Set(events.map(({ fix }) => new Date(fix.atMs).getUTCHours()))];
    };
    assert.deepEqual([await hoursOf([]), await hoursOf([{ holds: 'events' }])], [[18], [16]]);
  });

  it("gives those that name no organization the mapping's, and no other file's", async () => {
    const file = lines(...Array(50).fill({ ...update(), organization_id: undefined }));
    for (const organization of ['north', 'south']) {
      const { events } = await readMapped(file, { organization });
      assert.deepEqual(events, Array(50).fill({ ...updateEvent(), organizationId: organization }));
    }
    assert.equal((await readAll(file)).rejects.length, 50);
  });
});
