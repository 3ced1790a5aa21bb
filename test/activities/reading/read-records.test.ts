import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { MAX_BATCH_RECORDS } from '../../../activities/reading/limits';
import { readRecords } from '../../../activities/reading/read-file';
import expected from '../../cases/files/expected.json';
import { inChunks, readAll } from './read-all';
import { line } from './samples';

const text = Buffer.from(`${line()}\n`.repeat(30_000));
const WRAPPINGS = { plain: text, gzip: gzipSync(text), 'UTF-16': Buffer.from(text.toString(), 'utf16le') };
const unreadable = (message: RegExp) => ({ name: 'UnreadableFileError', message });

function watched(bytes: Buffer, failure?: Error) {
  const state = { finished: false, closed: false };
  async function* chunks() {
    try {
      yield* inChunks(bytes, 4096);
      if (failure) throw failure;
      state.finished = true;
    } finally {
      state.closed = true;
    }
  }
  return { state, batches: readRecords(chunks()) };
}

async function sizesOf(batches) {
  const sizes: number[] = [];
  for await (const { records } of batches) sizes.push(records);
  return sizes;
}

describe('readRecords', () => {
  for (const [name, bytes] of Object.entries(WRAPPINGS)) {
    it(`reads ${name} input to its end, in bounded batches`, async () => {
      const { state, batches } = watched(Buffer.concat([bytes, Buffer.alloc(10_000)]));
      assert.deepEqual(await sizesOf(batches), [...Array(7).fill(MAX_BATCH_RECORDS), 30_000 % MAX_BATCH_RECORDS]);
      assert.ok(state.finished);
    });

    it(`closes ${name} input when the caller stops early`, async () => {
      const { state, batches } = watched(Buffer.concat([bytes, bytes]));
      await batches.next();
      await batches.return(undefined);
      assert.deepEqual(state, { finished: false, closed: true });
    });

    it(`lets an error of ${name} input pass unchanged`, async () => {
      const failure = Object.assign(new Error('connection reset'), { code: 'ECONNRESET' });
      await assert.rejects(sizesOf(watched(bytes.subarray(0, 9000), failure).batches), (error) => error === failure);
    });
  }

  it('refuses a gzip that is cut off anywhere', async () => {
    const packed = gzipSync(line());
    for (let length = 1; length < packed.length; length++) {
      await assert.rejects(readAll(packed.subarray(0, length)), unreadable(/cut off/));
    }
  });

  it('refuses a gzip with a wrong checksum, or with other data after it', async () => {
    const packed = gzipSync(line());
    await assert.rejects(
      readAll(Buffer.from(packed).fill(1, packed.length - 8, packed.length - 4)),
      unreadable(/corrupt/),
    );
    await assert.rejects(readAll(Buffer.concat([packed, Buffer.from(`\0${line()}`)])), unreadable(/corrupt/));
  });

  it('holds the limits of unpacked size and of layers exactly', async () => {
    const maxDecompressedBytes = line().length;
    assert.equal((await readAll(gzipSync(line()), 9, { maxDecompressedBytes })).events.length, 1);
    await assert.rejects(readAll(gzipSync(`${line()}\n`), 9, { maxDecompressedBytes }), unreadable(/unpacks to more/));
    const thrice = gzipSync(gzipSync(gzipSync(line())));
    assert.equal((await readAll(thrice)).events.length, 1);
    await assert.rejects(readAll(gzipSync(thrice)), unreadable(/more than 3 times/));
  });

  it('names a format that is not text, and closes the input', async () => {
    const starts = { zip: '504b0304', Parquet: '50415231', zstd: '28b52ffd', bzip2: '425a6839', xz: 'fd377a585a00' };
    for (const [name, start] of Object.entries(starts)) {
      const { state, batches } = watched(Buffer.concat([Buffer.from(start, 'hex'), text]));
      await assert.rejects(batches.next(), unreadable(new RegExp(name)));
      assert.ok(state.closed);
    }
    await assert.rejects(readAll(gzipSync(`${'\0'.repeat(257)}ustar\0`)), unreadable(/tar archive/));
  });

  it('rejects the same lines as the file cases', async () => {
    const folder = '2019/06/01/12/00';
    const absolute = path.join(__dirname, '../../cases/files/lake', folder);
    const found: string[] = [];
    for (const name of readdirSync(absolute).filter((each) => !each.startsWith('.'))) {
      const { events, rejects } = await readAll(readFileSync(path.join(absolute, name)));
      assert.equal(events.length, name.startsWith('empty') ? 0 : 12, name);
      found.push(...rejects.map((reject) => `${folder}/${name}:${reject.line}`));
    }
    assert.deepEqual(found.sort(), expected.rejected.map((reject) => `${reject.path}:${reject.line}`).sort());
  });
});
