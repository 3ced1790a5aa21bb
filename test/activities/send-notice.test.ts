import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createActivities, openLake } from '../../index';
import { afterTest } from '../support/after-test';
import { writeLake } from '../support/lakes';
import { newWarehouse } from '../support/warehouses';
import { testWorker } from '../support/workflows';

describe('a notice that a hook turns away', () => {
  it('is sent again no sooner than Retry-After says, and ever later if that is always short', async () => {
    const waits = ['4', '0.01'];
    const timesMs = [];
    const server = createServer((_, response) => {
      timesMs.push(Date.now());
      const wait = waits.shift();
      response.writeHead(wait ? 429 : 200, wait && { 'retry-after': wait }).end();
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    afterTest(() => server.close());

    const [lake, warehouse] = await Promise.all([openLake(writeLake({})), newWarehouse('sqlite')]);
    const notifyUrl = `http://127.0.0.1:${server.address().port}/`;
    const { start } = await testWorker(lake, warehouse, () => createActivities({ lake, warehouse, notifyUrl }));
    await (await start({ text: 'It failed.', event: 'night_failed', events: ['night_failed'] }, 'notify')).result();
    assert.equal(timesMs.length, 3);
    assert.ok(timesMs[1] - timesMs[0] >= 4000 && timesMs[2] - timesMs[1] >= 2000, `${timesMs}`);
  });
});
