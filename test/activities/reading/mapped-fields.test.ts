import assert from 'node:assert/strict';
import { parseMapping, valuesInPath } from '../../../activities/mapping';
import { parsePoint } from '../../../activities/reading/events/parse-point';
import { fileOf, outlineOf, readMapped } from './read-all';

const AT = '2024-03-12T08:00:03.000Z';
const read = async (text, entry, { path = 'a.csv', timezone = 'UTC' } = {}) =>
  outlineOf(await readMapped(fileOf(text, path), { timezone, files: [{ holds: 'positions', ...entry }] }));

function wkb(x, y, { type = 1, isBig = false, srid = false } = {}) {
  const view = new DataView(new ArrayBuffer(srid ? 25 : 21));
  view.setUint8(0, isBig ? 0 : 1);
  view.setUint32(1, type | (srid ? 0x20000000 : 0), !isBig);
  if (srid) view.setUint32(5, 4326, !isBig);
  view.setFloat64(view.byteLength - 16, x, !isBig);
  view.setFloat64(view.byteLength - 8, y, !isBig);
  return Buffer.from(view.buffer);
}

describe('a point in one value', () => {
  it('is read from each usual spelling, with the longitude first', () => {
    const spellings = [
      'POINT(16.36 -48.2)',
      'point z (16.36  -48.2 170)',
      'SRID=4326;POINT(1.636e1 -48.2)',
      '{"type": "Point", "coordinates": [16.36, -48.2]}',
      Buffer.from('POINT (16.36 -48.2)'),
      wkb(16.36, -48.2),
      wkb(16.36, -48.2, { isBig: true, type: 1001 }),
      wkb(16.36, -48.2, { srid: true }).toString('hex').toUpperCase(),
    ];
    for (const value of spellings) assert.deepEqual(parsePoint(value, 'p', undefined), { lat: -48.2, lng: 16.36 });
  });

  it('is no position where it is empty', () => {
    for (const value of [null, '', 'POINT EMPTY', 'NULL', wkb(NaN, NaN)]) assert.equal(parsePoint(value, 'p'), null);
  });

  it('is rejected where its order is open, where it is a line, and where it is in metres', () => {
    assert.match(parsePoint('(48.2, 16.36)', 'p').reason, /set "axes"/);
    assert.match(parsePoint('LINESTRING(1 2, 3 4)', 'p').reason, /is a line/);
    assert.match(parsePoint('[[1.5, 2], [3, 4]]', 'p', 'lng-first').reason, /is a line/);
    assert.match(parsePoint(wkb(1, 2, { type: 3 }), 'p').reason, /is not a point/);
    assert.match(parsePoint('48,2,16,3', 'p', 'lat-first').reason, /is not a point/);
    assert.match(parsePoint('POINT(486253.8 4207588.1)', 'p').reason, /not in degrees/);
  });

  it('has its latitude first where the mapping says so', async () => {
    const file = `vehicle;time;at\n7;${AT};POINT(41.88 12.48)\n8;${AT};(41.9, 12.5)\n`;
    assert.deepEqual(await read(file, { fields: { point: 'at' }, axes: 'lat-first' }), [
      ['7', AT, 41.88, 12.48],
      ['8', AT, 41.9, 12.5],
    ]);
    assert.throws(() => parseMapping({ files: [{ fields: { point: 'at', lat: 'y' } }] }), /in place of lat and lng/);
  });
});

describe('hemispheres', () => {
  it('give the sign, from a column of their own or from the same cell', async () => {
    const rows = ['33.8,S,104.9,W', '33.8,n,104.9,East', '-33.8,S,1.5,E', ',,,', '33.8,,1,E', '-3,N,1,E', '3,E,1,N'];
    const file = ['vehicle,time,lat,ns,lng,ew', ...rows.map((row) => `7,${AT},${row}`)].join('\n');
    const found = await read(file, { fields: { lat: ['lat', 'ns'], lng: ['lng', 'ew'] } });
    assert.deepEqual(found.slice(0, 3), [
      ['7', AT, -33.8, -104.9],
      ['7', AT, 33.8, 104.9],
      ['7', AT, -33.8, 1.5],
    ]);
    assert.deepEqual(found.slice(4), ['6 invalid_location', '7 invalid_location', '8 invalid_location']);
    assert.deepEqual(await read(`vehicle,time,lat,lng\n7,${AT},33.8S,W 104.9\n`, {}), [['7', AT, -33.8, -104.9]]);
  });
});

describe('a clock that is a number', () => {
  const times = async (clock, ...rows) => {
    const file = ['vehicle,lat,lng,day,clock', ...rows.map((row) => `7,1,2,${row}`)].join('\n');
    const found = await read(file, { fields: { time: ['day', 'clock'] }, clock }, { timezone: 'America/Denver' });
    return found.map((one) => (Array.isArray(one) ? one[1] : one));
  };

  it('counts the seconds since midnight, past the end of the day and over a change of the clocks', async () => {
    assert.deepEqual(
      await times('seconds', '12MAR2024:00:00:00,87003', '20240312,0.5', '2024-03-10,10800', '2024-11-03,5400'),
      ['2024-03-13T06:10:03.000Z', '2024-03-12T06:00:00.500Z', '2024-03-10T10:00:00.000Z', '2024-11-03T07:30:00.000Z'],
    );
    assert.deepEqual(await times('seconds', '2024-03-12,-1', '2024-03-12,172800', '2024-02-30,5', ',5'), [
      '2 invalid_time',
      '3 invalid_time',
      '4 invalid_time',
      '5 invalid_time',
    ]);
  });

  it('may be digits that have lost their first zeros', async () => {
    assert.deepEqual(await times('hhmmss', '2024-03-12,503', '2024-03-12T00:00:00.000Z,80503'), [
      '2024-03-12T06:05:03.000Z',
      '2024-03-12T14:05:03.000Z',
    ]);
  });
});

describe('columns from the path and from the mapping', () => {
  it('take the longest text that fits, from the end of the path', () => {
    const values = (pattern, path) => Object.fromEntries(valuesInPath(pattern, path));
    assert.deepEqual(values('<vehicle>_*.csv*', 'x/cab_412_2024-03-12.csv.gz'), { vehicle: 'cab_412' });
    assert.deepEqual(values('<vehicle>/*/<day>.*', 'Data/🚐 1/t/20240312.plt'), { vehicle: '🚐 1', day: '20240312' });
    assert.deepEqual(values('<vehicle>/*', 'a.csv'), {});
    assert.deepEqual(values(`${'*a'.repeat(30)}<v>b`, 'a'.repeat(200)), {});
  });

  it("go before the file's own, and fail a file whose path does not fit", async () => {
    const file = 'vehicle,clock,lat,lng\nown,08:00:03,1,2\n';
    const entry = { path: '<vehicle>/<day>.csv', fields: { time: ['day', 'clock'] } };
    assert.deepEqual(await read(file, entry, { path: 'van 7/20240312.csv' }), [['van 7', AT, 1, 2]]);
    await assert.rejects(read(file, entry, { path: '20240312.csv' }), /its path does not end like/);
    const constant = { values: { vehicle: 'van', day: '2024-03-12' }, fields: entry.fields };
    assert.deepEqual(await read(file, constant), [['van', AT, 1, 2]]);
    assert.throws(() => parseMapping({ files: [{ path: '*.csv' }] }), /files\[0\].path .* with a name in it/);
  });
});
