import assert from 'node:assert/strict';
import { assertMetres } from '../support/assert-expected';
import { run } from '../support/command';
import { drive, fix, HOP_M, period, writeLake } from '../support/lakes';
import { loadedUrl } from '../support/warehouses';
import { linesIn, writeReport } from './report-support';

const MIDNIGHT = 720;
const lateDrive = (from, to) => Array.from({ length: to - from + 1 }, (_, n) => fix('v', from + n, 52.4 + 0.005 * n));

describe('a pruned period', () => {
  let url;
  before(async () => {
    // `night` straddles the day and is kept whole, so the end of `evening` outlives the pruning.
    const periods = [period('evening', MIDNIGHT - 20, MIDNIGHT - 5), period('night', MIDNIGHT - 10, MIDNIGHT + 10)];
    const events = [...periods, ...lateDrive(MIDNIGHT - 20, MIDNIGHT + 10), ...drive('w', 0, 1)];
    url = await loadedUrl(writeLake({ '2019/06/01/12/a.txt': events }));
    await run(['prune', '--before', '2019-06-02', '--yes', '--database', url]);
  });
  const read = (args) => run([...args.split(' '), '--database', url]);

  it('is explained by its stored row, and never from what is left of its positions', async () => {
    const { json } = await read('explain --period evening --vehicle v --json');
    assert.deepEqual([json.state, json.totals, json.stretches, json.stale], ['pruned', null, [], false]);
    assertMetres(json.stored.distance_m, 15 * HOP_M, 'distance', 1);
    const { stdout } = await read('explain --period evening --vehicle v');
    assert.match(stdout, /There is no track: the period's positions were pruned.*drove 8\.346 km/s);
    assert.doesNotMatch(stdout, /warning/);
    assert.match((await read('explain --period evening --vehicle w')).stdout, /were pruned.*is not in this period/s);
    assert.equal((await read('explain --period night --vehicle v --json')).json.state, 'measured');
  });

  it('keeps its figures in the exports, which say why it has no tracks', async () => {
    const periods = (await read('export periods --format json')).json;
    assert.deepEqual(
      periods.map((row) => [row.vehicles, row.pruned_at !== null]),
      [
        [1, true],
        [1, false],
      ],
    );
    const { json, stderr } = await read('export tracks --format json');
    assert.deepEqual(new Set(json.map((row) => row.period_id)), new Set(['night']));
    assert.match(stderr, /Period "evening" has no tracks: its positions were pruned/);
    assert.match((await read('export tracks --period evening')).stderr, /is empty\. The positions .* were pruned/);
  });

  it('is in the report, which says why it is not on the map', async () => {
    const report = await writeReport(url);
    assert.deepEqual(report.block('data-index').listed, [0, 1]);
    assert.equal(linesIn(report).length, 1);
    assert.match(report.html, /has no tracks: its positions were pruned/);
    assert.doesNotMatch(report.html, /To stay under 10 MB/);
    assert.match((await writeReport(url, '--period', 'evening')).html, /id="average">8\.35<.*were pruned/s);
  });
});
