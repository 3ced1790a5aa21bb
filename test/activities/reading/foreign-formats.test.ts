import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { fileOf, readMapped } from './read-all';
import { line } from './samples';
import { partOf, snapshotOf, vehicleEntity } from './snapshots';

const fixture = (name) => readFileSync(join(__dirname, 'fixtures/writers', name));
const fails = (bytes, format, path = 'part-00000') =>
  assert.rejects(readMapped(fileOf(bytes, path), {}), {
    name: 'UnreadableFileError',
    message: new RegExp(`^it is [^:]*${format}[^:]*: save it as JSON, CSV, Excel.* XML or Parquet`),
  });

describe('a binary format that is not read', () => {
  it("fails by name if it is ORC or in Hadoop's blocks, whatever the file is called", async () => {
    for (const size of ['short', 'long']) {
      await fails(fixture(`${size}.snappy`), "Hadoop's Snappy");
      await fails(fixture(`${size}.lz4`), "Hadoop's LZ4");
    }
    for (const name of ['uncompressed.orc', 'zlib.orc']) await fails(fixture(name), 'ORC');
    await fails(gzipSync(fixture('zlib.orc')), 'ORC');
  });

  it('fails by name if it is a stream with no mark', async () => {
    const many = Array.from({ length: 2000 }, (_, n) => line().replace('v1', String(Math.sin(n)))).join('\n');
    for (const text of ['', line(), many]) await fails(deflateSync(text), "Hadoop's deflate");
    await fails(fixture('long.snappy').subarray(8), 'Snappy');
    await fails(brotliCompressSync(many), 'Brotli');
    await fails(deflateRawSync(many), 'deflate');
    await fails(brotliCompressSync(line()), 'Brotli', 'events.json.br');
  });

  it('fails by name if it has a mark', async () => {
    const starts = {
      LZO: '894c5a4f000d0a',
      'Unix compress': '1f9d90',
      RAR: '526172211a0700',
      SequenceFile: '53455106',
    };
    for (const [format, start] of Object.entries(starts)) await fails(Buffer.from(`${start}ff00`, 'hex'), format);
  });

  it('is not seen in text or in a snapshot, whatever the file is called', async () => {
    const texts = ['ORC', 'ORCA_ID', 'SEQ', 'BZh', 'x^', 'HK', 'LZ4Block', 'Время'].flatMap((heading) =>
      ['utf8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'].map((encoding) =>
        iconv.encode(`${heading},vehicle,time,lat,lng\nx,a,1709380800,52.5,13.25\n`, encoding),
      ),
    );
    const entity = [vehicleEntity('a', 1_709_380_800)];
    for (const bytes of [...texts, snapshotOf(entity), partOf({ entity })]) {
      for (const path of ['a', 'a.orc', 'a.br', 'a.deflate', 'a.snappy', 'a.lzo_deflate']) {
        const { events } = await readMapped(fileOf(bytes, path), { files: [{ holds: 'positions' }] });
        assert.equal(events.length, 1);
      }
    }
  });
});

describe('zstd with a window of 128 MiB @long', () => {
  const read = (name) => readMapped(fixture(`${name}.zst`), {});

  it('is read where its references are near enough', async () => {
    const ids = (await read('spans-100')).events.map(({ id }) => id);
    const twice = (await read('refers-70')).events.map(({ id }) => id);
    assert.deepEqual([ids.length, twice.sort()], [60, [...ids, ...ids].sort()]);
  });

  it('is refused where one would be misread', async () => {
    for (const name of ['refers-100', 'refers-100-checked']) {
      await assert.rejects(read(name), { name: 'UnreadableFileError', message: /refers back further.*without --long/ });
    }
  });
});
