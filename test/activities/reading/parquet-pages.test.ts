import assert from 'node:assert/strict';
import { readMapped } from './read-all';

const POSITIONS = { files: [{ holds: 'positions' }] };

/** One page for each column. The writer gives a dictionary to those that repeat their values. */
async function onePage(rows, columns) {
  const { parquetWriteBuffer } = await import('hyparquet-writer');
  const columnData = Object.entries(columns).map(([name, valueOf]) => ({
    name,
    type: name === 'vehicle' ? 'STRING' : 'DOUBLE',
    data: Array.from({ length: rows }, (_, n) => valueOf(n)),
  }));
  return Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: rows, pageSize: 2 ** 31 }));
}

describe('a large Parquet page', () => {
  it('gives each value to its row across the slices, with nulls and with or without a dictionary', async () => {
    const columns = {
      vehicle: (n) => `v${n % 300}`,
      time: (n) => 1_559_390_400 + n,
      lat: (n) => (n % 7 === 3 ? null : 50 + n / 1e6),
      lng: (n) => (n % 7 === 3 ? null : 13 + (n % 11)),
    };
    const { events, rejects } = await readMapped(await onePage(140_000, columns), POSITIONS);
    assert.deepEqual([events.length, rejects], [140_000, []]);
    events.forEach(({ id, atMs, fix }, n) => {
      const found = [id, atMs / 1000, fix?.lat ?? null, fix?.lng ?? null];
      assert.equal(
        found.join(),
        Object.values(columns)
          .map((valueOf) => valueOf(n))
          .join(),
      );
    });
  });

  it('is refused past the limit if it has no dictionary @long', async () => {
    const file = await onePage(2 ** 21 + 1, {
      vehicle: () => 'a',
      time: (n) => 1_559_390_400 + n,
      lat: () => 52,
      lng: () => 13,
    });
    await assert.rejects(readMapped(file, POSITIONS), /page with no dictionary has over 2,097,152 values/);
  });
});
