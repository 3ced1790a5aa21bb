import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, it } from 'mocha';
import { openWarehouse } from '../../activities/library/use-warehouse';
import { withCleanup } from '../../scripts/cli/cleanup';
import { DEMO_SETTINGS } from '../../scripts/simulate/simulation-settings';
import { tempFolder } from '../support/servers/temp-folder';
import { checkWarehouse, findFaults } from './check-warehouse';
import { measureRoundTripMs, startRelay } from './delaying-relay';
import { formatPeakMb, formatRate, formatSeconds, largestProcess, markdownTable, median, verdictOf } from './figures';
import { largestPayloadBytes } from './parts/partitions';

describe("the benchmark's answer check", () => {
  const vehicles = ['a', 'b'].map((vehicleId) => ({
    vehicleId,
    trueDistanceM: 20_000,
    rawDistanceM: 30_000,
    fixes: 9,
  }));
  const periods = [{ periodId: 'p', start: '', finish: '', vehicles }];
  const truth = { options: DEMO_SETTINGS, files: 2, events: 19, fixes: 18, periods };
  const run = { files: { loaded: 2, unchanged: 0, failed: 0 }, events: { read: 19, rejected: 0 } };
  const a = { periodId: 'p', vehicleId: 'a', distanceM: 20_100, rawDistanceM: 30_000.039, fixes: 9, doubt: null };
  const b = { ...a, vehicleId: 'b' };

  it('passes an answer within its tolerances', () => assert.deepEqual(findFaults([run], [a, b], truth), []));

  for (const [what, runs, rows, fault] of [
    ['a file left out', [{ ...run, files: { ...run.files, loaded: 1 } }], [a, b], /^files loaded: 1/],
    ['a failed file', [{ ...run, files: { ...run.files, failed: 1 } }], [a, b], /^files failed/],
    ['files loaded twice', [run, run], [a, b], /^files loaded: 4/],
    ['an event left out', [{ ...run, events: { read: 18, rejected: 0 } }], [a, b], /^events read/],
    ['a rejected event', [{ ...run, events: { read: 19, rejected: 1 } }], [a, b], /^events rejected/],
    ['a missing vehicle', [run], [a], /^b in p: no row/],
    ['an extra vehicle', [run], [a, b, { ...a, vehicleId: 'c' }], /^c in p: a row/],
    ['a lost fix', [run], [a, { ...b, fixes: 8 }], /^fixes of b/],
    ['a raw distance past 1 cm and 1 ppm', [run], [a, { ...b, rawDistanceM: 30_000.041 }], /^raw_distance_m of b/],
    ['a distance that is no number', [run], [a, { ...b, distanceM: NaN }], /^distance_m of b/],
    ['noise left in', [run], [a, { ...b, distanceM: 30_000 }], /^distance_m of b/],
    ['a small bias in every vehicle', [run], [a, b].map((row) => ({ ...row, distanceM: 20_600 })), /whole fleet/],
  ]) {
    it(`finds ${what}`, () => assert.match(findFaults(runs, rows, truth)[0] ?? '', fault));
  }

  it('expects the doubt of silence only where every hop is a silence, and judges the figure all the same', () => {
    const silent = { ...b, doubt: 'silent_driving' };
    const sparse = { ...truth, options: { ...DEMO_SETTINGS, fixSeconds: 1800 } };
    assert.match(findFaults([run], [a, silent], truth)[0], /^doubtful vehicles: 1/);
    assert.deepEqual(findFaults([run], [a, silent], sparse), []);
    assert.match(findFaults([run], [a, { ...silent, distanceM: 30_000 }], sparse)[0], /^distance_m of b/);
  });

  it('throws for a warehouse that lacks the answer', async () => {
    const url = `sqlite:${join(tempFolder('bench'), 'warehouse.sqlite')}`;
    await (await openWarehouse(url)).close();
    await assert.rejects(checkWarehouse(url, [run], truth), /answer is wrong:\n {2}a in p: no row/);
  });
});

describe("the benchmark's arithmetic", () => {
  it('takes medians by value', () => {
    assert.deepEqual([median([7]), median([10, 9, 100]), median([4, 1, 2, 30])], [7, 10, 3]);
    assert.throws(() => median([]), /no measurement/);
  });

  it('gives the range of times and the rate of the median run', () => {
    const runs = [{ wallS: 12 }, { wallS: 2 }, { wallS: 4 }];
    assert.equal(formatSeconds(runs), '4.00 (2.00-12.00)');
    assert.equal(formatSeconds([{ wallS: 4 }]), '4.00');
    assert.equal(formatRate(10_000, runs), '2,500');
  });

  it('finds the largest process of any run', () => {
    const runs = [{ peaksMb: { node: 300, temporal: 90 } }, { peaksMb: { node: 200, temporal: 1200.4 } }];
    assert.equal(formatPeakMb(runs), '1,200 (temporal)');
  });

  it('judges a target from the right side, and never one that was not measured', () => {
    const verdicts = (side) => [2.999, 3, 3.001].map((value) => verdictOf({ measure: '', value, bound: [side, 3] }));
    assert.deepEqual(verdicts('at least'), ['MISSED', 'met', 'met']);
    assert.deepEqual(verdicts('at most'), ['met', 'met', 'MISSED']);
    const value = largestProcess([{ peaksMb: {} }]).peakMb;
    assert.equal(verdictOf({ measure: '', value, bound: ['at most', 600] }), 'not measured');
  });

  it('finds the largest payload at any depth', () => {
    const events = [{ input: { payloads: [{ data: Buffer.alloc(5) }, { data: Buffer.alloc(8) }] }, header: null }];
    assert.equal(largestPayloadBytes(events), 8);
  });

  it('writes Markdown tables', () => {
    assert.equal(markdownTable(['tool', '>runs'], [['a', '3']]), '| tool | runs |\n| ---- | ---: |\n| a    |    3 |');
  });
});

describe("the benchmark's delaying relay", () => {
  it('passes bytes on whole and in order, to the end, and never sooner than asked', () =>
    withCleanup(async (defer) => {
      const echo = createServer({ allowHalfOpen: true }, (socket) => socket.pipe(socket)).listen(0, '127.0.0.1');
      await once(echo, 'listening');
      defer(() => echo.close());
      const socket = connect({ host: '127.0.0.1', port: await startRelay(echo.address().port, 5, defer) });
      const sent = randomBytes(2_000_000);
      assert.ok(sent.equals(await buffer(socket.end(sent))));
      assert.ok((await measureRoundTripMs(5)) >= 4);
    }));
});
