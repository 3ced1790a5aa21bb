import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileOf, readAll, readMapped } from './read-all';
import { line, updateEvent } from './samples';

const packed = readFileSync(join(__dirname, 'fixtures', 'positions.csv.zst'));
const read = (file) => readMapped(file, { files: [{ holds: 'positions' }] });
const unreadable = (message) => ({ name: 'UnreadableFileError', message });

/** A frame's start, with a window of 2 ** (10 + windowLog) bytes, and a block of each type that needs no packing. */
const frame = (windowLog = 7) => Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0, windowLog << 3);
const block = (type, length, body, isLast) => {
  const bits = (length << 3) | (type << 1) | Number(isLast);
  return Buffer.concat([Buffer.of(bits, bits >> 8, bits >> 16), Buffer.from(body)]);
};
const stored = (text) => Buffer.concat([frame(), block(0, text.length, text, true)]);

describe('zstd', () => {
  it('unpacks several blocks and frames, with notes and padding between them', async () => {
    const note = Buffer.of(0x50, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 1, 2);
    const file = Buffer.concat([note, packed, note, Buffer.alloc(9), packed]);
    for (const chunkBytes of [1, Infinity]) {
      const { events, rejects } = await read(fileOf(file, 'file', chunkBytes));
      assert.deepEqual([events.length, events.at(-1).id, rejects], [20_000, 'v4', []]);
    }
    assert.deepEqual((await readAll(Buffer.concat([stored(''), stored(line())]))).events, [updateEvent()]);
  });

  it('follows references across its whole window, as that slides', async () => {
    // One sequence with no literals and the predefined tables' single symbols: copy 32 bytes from 2 ** 20 - 3 + extra back.
    const copy = (extra) => {
      const bits = (1 << 20) | extra;
      return block(2, 9, [0, 1, 0x54, 0, 20, 29, bits, bits >> 8, bits >> 16], false);
    };
    const rowOf = (n) => `v${n},1559390400,52.5,13.4`.padEnd(31) + '\n';
    const blanks = (length) => [
      ...Array(length >> 17).fill(block(1, 2 ** 17, '\n', false)),
      block(1, length % 2 ** 17, '\n', false),
    ];
    const heading = 'vehicle,time,lat,lng\n';
    const rounds = Array.from({ length: 12 }, (_, n) => [
      block(0, 32, rowOf(n), false),
      ...blanks(2 ** 20 - 35 + 80_000 * n),
      copy(80_000 * n),
    ]);
    const file = Buffer.concat([
      frame(11),
      block(0, heading.length, heading, false),
      ...rounds.flat(),
      block(0, 0, '', true),
    ]);
    const { events, rejects } = await read(file);
    assert.deepEqual([events.map(({ id }) => id), rejects], [rounds.flatMap((_, n) => [`v${n}`, `v${n}`]), []]);
  });

  it('refuses a file that is cut off anywhere', async () => {
    for (const length of [2, 4, 5, 9, 12, 60, packed.length - 5, packed.length - 4, packed.length - 1]) {
      await assert.rejects(read(packed.subarray(0, length)), unreadable(/zstd data is cut off/));
    }
  });

  it('refuses a wrong checksum, other data after it, and a huge window', async () => {
    await assert.rejects(read(Buffer.from(packed).fill(1, packed.length - 4)), unreadable(/checksum is wrong/));
    await assert.rejects(read(Buffer.concat([packed, Buffer.from('more')])), unreadable(/corrupt/));
    await assert.rejects(read(frame(20)), unreadable(/window is over the limit/));
  });

  it('stops a bomb at the limit', async () => {
    const bomb = Buffer.concat([frame(), ...Array(100_000).fill(block(1, 131_072, ' ', false))]);
    await assert.rejects(readAll(bomb, Infinity, { maxDecompressedBytes: 1e7 }), unreadable(/unpacks to more/));
  });
});
