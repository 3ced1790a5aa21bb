import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { columnsOf, concatFixes, FixList, pickFixes } from '../../../activities/fixes';
import { eventsOf, readRecords } from '../../../activities/reading';
import { afterTest } from '../../support/after-test';
import { fix, jsonLines, lifecycle, period } from '../../support/lakes';
import { inChunks } from '../reading/read-all';

function listOf(count) {
  const list = new FixList();
  for (let n = 0; n < count; n++) list.push(0, n, 0, 52, 13);
  return list;
}

describe('fixes in columns', () => {
  it('have an optional column only once a fix has a value in it, and keep it as they grow', () => {
    const list = listOf(100);
    const without = list.fixes;
    assert.ok(!columnsOf(without).some(({ name }) => name === 'beaten'));
    list.set('beaten', 1);
    for (let n = 100; n < 1000; n++) list.push(0, n, 0, 52, 13);
    const { beaten, atMs } = list.fixes;
    assert.deepEqual([beaten.length, beaten.indexOf(1), beaten.lastIndexOf(1), atMs[999]], [1000, 99, 99, 999]);
    assert.deepEqual([...pickFixes(concatFixes([without, list.fixes]), [199, 99, 1099]).beaten], [1, 0, 0]);
  });

  it('keep nothing of earlier fixes in a list that is used again', () => {
    const [list, marked] = [new FixList(), listOf(3)];
    marked.set('beaten', 1);
    list.append(marked.fixes);
    assert.deepEqual([...list.fixes.beaten], [0, 0, 1]);
    list.length = 0;
    list.append(listOf(4).fixes);
    assert.deepEqual(
      [[...list.fixes.atMs], [...list.fixes.beaten]],
      [
        [0, 1, 2, 3],
        [0, 0, 0, 0],
      ],
    );
  });

  it('can be handed to a thread with the rest of their batch, and are not copied', async () => {
    const register = { ...fix('b', 1, 53), event: 'register' };
    const records = [
      fix('a', 0, 52),
      period('p', 0, 9),
      register,
      lifecycle('update', 'a', 2),
      fix('a', 3, 54, { at: 4 }),
    ];
    const { value: batch } = await readRecords(inChunks(Buffer.from(jsonLines(records)))).next();
    const events = eventsOf(batch);
    assert.deepEqual(
      events.map(({ kind, id, fix }) => [kind, id, fix?.lat]),
      [
        ['update', 'a', 52],
        ['create', 'p', undefined],
        ['register', 'b', 53],
        ['update', 'a', undefined],
        ['update', 'a', 54],
      ],
    );

    const echo =
      "const port = require('node:worker_threads').parentPort; port.on('message', (one) => port.postMessage(one))";
    const thread = new Worker(echo, { eval: true, execArgv: [] });
    afterTest(() => thread.terminate());
    thread.postMessage(batch, [batch.fixes.atMs.buffer]);
    assert.equal(batch.fixes.lat.length, 0);
    assert.deepEqual(eventsOf((await once(thread, 'message'))[0]), events);
  });
});
