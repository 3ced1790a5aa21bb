import assert from 'node:assert/strict';
import { transact } from '../../../activities/warehouse';
import { newWarehouse } from '../../support/warehouses';

const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** How many timers fire during ten statements, each of which follows some work that never waits. */
async function beatsDuring({ db }) {
  let beats = 0;
  const heartbeat = setInterval(() => beats++, 1);
  for (let n = 0; n < 10; n++) {
    block(15);
    await db('fm_fixes').first();
  }
  clearInterval(heartbeat);
  return beats;
}

describe('statements on SQLite', () => {
  it('let heartbeats through, however many follow each other', async () => {
    const warehouse = await newWarehouse('sqlite');
    assert.ok((await beatsDuring(warehouse)) >= 9);
    assert.ok((await transact(warehouse, {}, beatsDuring)) >= 9);
  });
});
