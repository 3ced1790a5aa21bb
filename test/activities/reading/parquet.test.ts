import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parseMapping } from '../../../activities/mapping';
import { hashFile } from '../../../activities/reading';
import { fileOf, outlineOf, readAll, readMapped } from './read-all';
import { AT, line, updateEvent } from './samples';
import { parquetOf } from './write-parquet';

const fixture = (name) => readFileSync(join(__dirname, 'fixtures', `${name}.parquet`));
const by = (vehicle, time, lat, lng) => ({
  timezone: 'Europe/Berlin',
  files: [{ fields: { vehicle, time, lat, lng } }],
});
const PLAIN = by('text_id', 'ms', 'lat', 'lng');
const POSITIONS = { files: [{ holds: 'positions' }] };

/** What fixtures/make.py wrote. */
const ROWS = Array.from({ length: 24 }, (_, n) => [
  String(2n ** 53n + 1n + BigInt(n % 3)),
  new Date(Date.parse(AT) + n * 1000).toISOString(),
  ...(n % 7 === 3 ? [] : [(52_400 + n) / 1000, (13_400 + n) / 1000]),
]);

describe('Parquet', () => {
  for (const name of ['arrow-snappy', 'arrow-v2-zstd', 'int96-gzip', 'duckdb']) {
    it(`reads every type of id, time and position in ${name}`, async () => {
      const mappings = [
        PLAIN,
        by('int_id', 'us', 'gps.at.lat', 'gps.at.lng'),
        by('uint_id', 'ns', 'coordinates.1', 'coordinates.0'),
        by('decimal_id', 'epoch_ns', 'decimal_lat', 'LNG'),
        by('text_id', ['day', 'clock'], 'lat', 'lng'),
        // INT96 cannot say that a time has no zone.
        ...(name === 'int96-gzip' ? [] : [by('text_id', 'wall', 'lat', 'lng')]),
      ];
      for (const settings of mappings) {
        assert.deepEqual(outlineOf(await readMapped(fixture(name), settings)), ROWS, JSON.stringify(settings));
      }
    });
  }

  it('reads a file with gzip around it', async () => {
    assert.deepEqual(outlineOf(await readMapped(gzipSync(fixture('duckdb')), PLAIN)), ROWS);
  });

  it('rejects a row by its number, across row groups', async () => {
    const columns = { vehicle: ['a', null, 'c'], time: [AT, AT, AT], lat: [1.5, 1.5, 90.5], lng: [2.5, 2.5, 2.5] };
    const read = await readMapped(await parquetOf(columns, 2), POSITIONS);
    assert.deepEqual(outlineOf(read), [['a', AT, 1.5, 2.5], '2 missing_field', '3 invalid_location']);
    assert.deepEqual(JSON.parse(read.rejects[1].content), { vehicle: 'c', time: AT, lat: 90.5, lng: 2.5 });
  });

  it('reads events from a column of text, and from a column for each field', async () => {
    const asText = await readMapped(await parquetOf({ value: [line()] }), { files: [{ under: 'value' }] });
    const place = { 'data.location.lat': [52.45133], 'data.location.lng': [13.46045], 'data.location.at': [AT] };
    const columns = {
      event: ['update'],
      on: ['vehicle'],
      at: [AT],
      organization_id: ['org'],
      'data.id': ['v1'],
      ...place,
    };
    assert.deepEqual(
      [asText.events, (await readAll(await parquetOf(columns))).events],
      [[updateEvent()], [updateEvent()]],
    );
  });

  it('fails a file that is cut off, corrupt, unmapped or short of a column, and says which', async () => {
    const file = fixture('int96-gzip');
    const fails = (bytes, settings, message) =>
      assert.rejects(readMapped(bytes, settings), { name: 'UnreadableFileError', message });
    await fails(file.subarray(0, -100), PLAIN, /Parquet data is cut off/);
    await fails(Buffer.from(file).fill(7, 40, 50), PLAIN, /Parquet data is corrupt/);
    await fails(file, {}, /no entry of the mapping matches.*fleetmeter init/);
    await fails(file, by('text_id', 'ms', 'gps.lat', 'lng'), /no column "gps.lat".*Did you mean .*"gps.at.lat"/);
  });

  describe('that is large', () => {
    const count = 4000;
    const column = (valueOf) => Array.from({ length: count }, (_, n) => valueOf(n));
    const photo = column((n) => createHash('shake128', { outputLength: 400 }).update(String(n)).digest('hex'));
    const write = (lastLat) =>
      parquetOf(
        {
          vehicle: column((n) => `v${n % 9}`),
          photo,
          time: column(() => AT),
          lat: column((n) => (n === count - 1 ? lastLat : 1.5)),
          lng: column(() => 2.5),
        },
        500,
      );

    it('is read by ranges, and only in the mapped columns', async () => {
      const file = { ...fileOf(await write(1.5)), read: () => assert.fail('The whole file was asked for.') };
      const { events, bytes } = await readMapped(file, POSITIONS);
      assert.deepEqual([events.length, bytes], [count, file.bytes]);
      assert.ok(file.asked.reduce((sum, [start, end]) => sum + end - start, 0) < file.bytes / 10);
    });

    it('has a hash that needs no decoding, and that changes with any mapped value', async () => {
      const [first, second] = [fileOf(await write(1.5)), fileOf(await write(1.25))];
      const { sha256 } = await readMapped(first, POSITIONS);
      assert.equal(await hashFile(first, parseMapping(POSITIONS)), sha256);
      assert.notEqual(await hashFile(second, parseMapping(POSITIONS)), sha256);
    });
  });
});
