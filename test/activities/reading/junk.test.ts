import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { refuseJunk } from '../../../activities/reading';
import { readAll } from './read-all';
import { line } from './samples';

/** Batches of 4,000 records, in stretches of so many batches with so many rejects in each. */
async function* batchesOf(stretches, read = { count: 0 }) {
  for (const [batches, rejected] of stretches) {
    const rejects = Array.from({ length: rejected }, (_, n) => ({
      line: n + 1,
      reason: 'not JSON',
      content: `junk ${n}`,
    }));
    for (let n = 0; n < batches; n++, read.count++) yield { records: 4000, rejects };
  }
}

async function passed(stretches, read) {
  let count = 0;
  for await (const batch of refuseJunk(batchesOf(stretches), () => batchesOf(stretches, read))) count += batch.records;
  return count;
}

describe('a file of rejects', () => {
  it('passes up to the limit, and beyond it where enough records are good, with no second reading', async () => {
    const read = { count: 0 };
    assert.equal(await passed([[25, 4000]], read), 100_000);
    assert.equal(await passed([[1000, 3950]], read), 4_000_000);
    assert.equal(read.count, 0);
  });

  it('passes if it only begins badly', async () => {
    assert.equal(
      await passed([
        [100, 4000],
        [200, 0],
      ]),
      1_200_000,
    );
  });

  it('fails with examples, after a bounded look ahead', async () => {
    await assert.rejects(passed([[26, 4000]]), {
      name: 'UnreadableFileError',
      message:
        /^it is nearly all rejects, 104,000 of its first 104,000 records: .* line 1, "junk 0": not JSON; line 2, .*; line 3, "junk 2": not JSON$/,
    });
    const read = { count: 0 };
    await assert.rejects(
      passed(
        [
          [1, 0],
          [1e6, 4000],
        ],
        read,
      ),
      /nearly all rejects/,
    );
    assert.ok(read.count < 250, `${read.count} batches`);
  });
});

describe('a packed file of filler', () => {
  const filler = (byte, mebibytes) => Buffer.concat(Array(mebibytes / 4).fill(gzipSync(Buffer.alloc(2 ** 22, byte))));

  for (const [byte, tag] of [
    [' ', ''],
    ['x', ' @long'],
  ]) {
    it(`is refused long before its end, with "${byte}"${tag}`, async () => {
      const bomb = Buffer.concat([gzipSync(line()), filler(byte, 5120)]);
      await assert.rejects(
        readAll(bomb, 65_536, { maxDecompressedBytes: 2 ** 30 }),
        /more than 512 MiB of filler with no record/,
      );
    });
  }

  it('is read where records come between shorter stretches @long', async () => {
    const part = Buffer.concat([gzipSync(`${line()}\n`), filler(' ', 300)]);
    assert.equal((await readAll(Buffer.concat([part, part]), 65_536)).events.length, 2);
  });
});
