import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../support/command';
import { MAPPING, upload } from '../support/depot';
import { hourFolder, period } from '../support/lakes';
import { daysAgo, fleet } from '../support/nights';
import { tempFolder } from '../support/servers/temp-folder';
import { driveThrough, staircase, writeStreetGrid } from '../support/street-grid';

const BY_HAND = ['start-workflow', '--from', '2019-06-01', '--to', '2019-06-01'];

describe('a worker that keeps running @long', () => {
  it('never goes back to a superseded mapping, unless its file has been written since', async () => {
    const { env, warehouse, schedule, startWorker, night } = await fleet(upload('a', 0, 10));
    const [file, copy] = ['fleetmeter.json', 'copy.json'].map((name) => join(tempFolder('mapping'), name));
    const write = (path, organization) => writeFileSync(path, JSON.stringify({ ...MAPPING, organization }));
    const organizations = () => warehouse.db('period_distances').pluck('organization_id');
    for (const path of [file, copy]) write(path, 'old');
    let [worker] = await Promise.all([startWorker('--config', file), schedule('create', '--sweep-days', '0')]);
    await run([...BY_HAND, '--config', file], { env });
    write(file, 'new');
    await run([...BY_HAND, '--config', file], { env });

    const refusal = /^The warehouse was given another mapping at .* Restart it with the new mapping\./;
    assert.match((await night(daysAgo(5))).error, refusal);
    const restart = async (path) => (await worker.signal('SIGKILL'), (worker = await startWorker('--config', path)));
    await restart(copy);
    assert.match((await night(daysAgo(4))).error, refusal);
    assert.deepEqual(await organizations(), ['new']);

    const newer = await startWorker('--config', file);
    assert.equal((await night(daysAgo(3))).outcome, 'done');
    await newer.signal('SIGKILL');
    write(file, 'old');
    await restart(file);
    assert.equal((await night(daysAgo(2))).outcome, 'done');
    assert.deepEqual(await organizations(), ['old']);
  });

  it('never goes back to a superseded map', async () => {
    const files = { [`${hourFolder(0)}/events.txt`]: [period('p', 0, 30), ...driveThrough('v', staircase(4))] };
    const { env, warehouse, schedule, startWorker, night } = await fleet(files);
    const [older, newer] = [12, 13].map((blocks) => writeStreetGrid({ blocks }));
    await Promise.all([startWorker('--roads', older), schedule('create', '--sweep-days', '0')]);
    await run([...BY_HAND, '--roads', newer], { env });
    const rows = await warehouse.db('period_distances');
    assert.match((await night(daysAgo(1))).error, /^The warehouse was given another map at /);
    // The two files have one name, which is all that this command knows of its map.
    const { stderr } = await run([...BY_HAND, '--roads', newer, '--no-worker'], { env, status: 1 });
    assert.match(stderr, /was given another map at /);
    assert.deepEqual(await warehouse.db('period_distances'), rows);
  });
});
