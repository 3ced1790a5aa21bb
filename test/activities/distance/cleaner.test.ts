import assert from 'node:assert/strict';
import { measureShift } from '../../../activities/distance/measuring/measure-shift';
import { traceShift } from '../../../activities/distance/explaining/trace-shift';
import { blur, displace, drive, repeat, seeded, shiftOf, town } from './synthetic';

const measure = (points, origin?) => measureShift(shiftOf(points, origin));
const straight = (seconds, everyS, mps = 10) => drive([{ seconds, mps }], everyS);
const stretches = (points) =>
  [...traceShift(shiftOf(points))].map((hop) => hop.kind).filter((kind, i, all) => kind !== all[i - 1]);

/** The truth is the raw distance of the true positions: no cleaner can know the road between two fixes. */
function assertRecovers(truePoints, seenPoints, percent, note = '') {
  const trueM = measure(truePoints).rawDistanceM;
  const { distanceM } = measure(seenPoints);
  assert.ok(Math.abs(distanceM - trueM) <= (trueM * percent) / 100, `${distanceM} m for ${trueM} m ${note}`);
}

/** Tries three seeds at each interval. */
function assertRecoversAt(intervals, moves, spoil, percent) {
  for (const interval of intervals) {
    for (const seed of [11, 12, 13]) {
      const random = seeded(seed);
      const points = drive(moves(random), interval === 'irregular' ? () => 1 + 30 * random() ** 2 : interval);
      assertRecovers(points, spoil(points, random), percent, `at ${interval} s, seed ${seed}`);
    }
  }
}

const ANY_INTERVAL = [1, 2, 5, 15, 30, 120, 'irregular'];
const exact = (points) => points;
const noise = (sigmaM, memoryS?) => (points, random) => blur(points, random, sigmaM, memoryS);
const creep = (kmh) => () => repeat(3, () => [{ seconds: 1200, mps: kmh / 3.6, corner: 90 }]);
const stopAndGo = (random) =>
  repeat(60, () => [
    { seconds: 3 + 6 * random(), mps: 2 },
    { seconds: 10 + 40 * random(), mps: 0 },
  ]);
const shuttle = (metres, mps) => () =>
  repeat(20, () => [
    { seconds: metres / mps, mps, corner: 180 },
    { seconds: 15, mps: 0 },
  ]);
const laps = () => [{ seconds: 800, mps: 6, turn: 20 * 360 }];

describe('the cleaner', () => {
  describe('on exact fixes', () => {
    it('keeps a straight track to the last bit, at any speed', () => {
      for (const everyS of [1, 5, 120]) {
        for (const mps of [3, 30, 250]) {
          const { distanceM, rawDistanceM } = measure(straight(1200, everyS, mps));
          assert.equal(distanceM, rawDistanceM);
        }
      }
    });

    it('keeps a drive through town', () => assertRecoversAt(ANY_INTERVAL, town, exact, 0.1));
    it('keeps stop-and-go', () => assertRecoversAt(ANY_INTERVAL, stopAndGo, exact, 0.1));
    it('keeps creeping round corners', () => assertRecoversAt(ANY_INTERVAL, creep(1), exact, 1));
    it('keeps laps of a small circle', () => assertRecoversAt([1, 2, 5], laps, exact, 0.1));
    it('keeps shuttling over 60 m', () => assertRecoversAt([1, 2, 5], shuttle(60, 3), exact, 0.1));
    it('keeps shuttling over 2 km', () => assertRecoversAt(ANY_INTERVAL, shuttle(2000, 15), exact, 0.1));

    it('keeps an errand that a single fix saw', () => {
      const points = displace(straight(3600, 120, 0), 15, 1, 1500);
      assertRecovers(points, points, 0);
    });

    it('keeps a fast replay with an erratic clock', () => {
      const random = seeded(1);
      const points = drive(town(random, 200), () => 1 + 20 * random() ** 3).map((point, s) => ({ ...point, s }));
      assertRecovers(points, points, 0.5);
    });

    it('keeps a track of two, three or four fixes', () => {
      for (const hops of [1, 2, 3]) {
        for (const mps of [0.5, 10, 100]) assertRecovers(straight(5 * hops, 5, mps), straight(5 * hops, 5, mps), 0);
      }
    });
  });

  describe('on jitter', () => {
    it('recovers a drive from 3 m of white noise', () => assertRecoversAt(ANY_INTERVAL, town, noise(3), 1));
    it('recovers a drive from 10 m of white noise', () => assertRecoversAt(ANY_INTERVAL, town, noise(10), 4));
    it('recovers a drive from correlated noise', () => assertRecoversAt(ANY_INTERVAL, town, noise(5, 5), 3));
    it('recovers creeping at 1 km/h', () => assertRecoversAt(ANY_INTERVAL, creep(1), noise(3), 3));
    it('recovers creeping at 2 km/h', () => assertRecoversAt(ANY_INTERVAL, creep(2), noise(3, 30), 5));
    it('recovers stop-and-go', () => assertRecoversAt(ANY_INTERVAL, stopAndGo, noise(3), 3));
    it('recovers laps', () => assertRecoversAt([1, 2, 5], laps, noise(3), 2));
    it('recovers shuttling over 500 m', () => assertRecoversAt([1, 5, 15], shuttle(500, 10), noise(3), 2));

    it('does the same across the antimeridian', () => {
      const points = blur(drive(town(seeded(1)), 1), seeded(2), 5);
      const across = { lat: 52.5, lng: 179.999 };
      assert.ok(shiftOf(points, across).track.lng.some((lng) => lng < 0));
      assert.ok(Math.abs(measure(points, across).distanceM - measure(points).distanceM) < 0.01);
    });
  });

  describe('on drift', () => {
    for (const [sigmaM, memoryS] of [
      [3, 0],
      [20, 0],
      [5, 30],
      [10, 300],
    ]) {
      it(`removes ${sigmaM} m with a memory of ${memoryS} s from a parked vehicle`, () => {
        for (const everyS of [2, 10, 60, 360]) {
          const parked = measure(blur(straight(3 * 3600, everyS, 0), seeded(everyS), sigmaM, memoryS));
          assert.ok(parked.distanceM <= 25, `${parked.distanceM} m at ${everyS} s`);
          assert.ok(parked.removedDriftM > 0.95 * parked.rawDistanceM);
        }
      });
    }

    it('keeps the drives on either side of a long stand', () => {
      const day = (random) => [...town(random, 10), { seconds: 7200, mps: 0 }, ...town(random, 10)];
      assertRecoversAt([2, 5, 30, 120], day, noise(4, 60), 2);
    });
  });

  describe('on spikes', () => {
    for (const count of [1, 2, 6, 30]) {
      it(`bridges ${count} in a row, near or far`, () => {
        for (const [everyS, byM] of [
          [1, 200],
          [5, 1000],
          [60, 20_000],
          [5, 3e6],
        ]) {
          const points = straight(100 * everyS, everyS);
          const seen = displace(points, 40, count, byM);
          assertRecovers(points, seen, 0.01, `at ${everyS} s`);
          assert.deepEqual(stretches(seen), ['counted', 'spike', 'counted']);
        }
      });
    }

    it('bridges a scattered burst', () => {
      const scatter = (points, random) =>
        [10, 11, 12, 13, 14, 15].reduce((seen, i) => displace(seen, i, 1, 1e5 * (1 + random()), 6 * random()), points);
      assertRecoversAt([1, 5, 15], town, scatter, 2);
    });

    it('copes when every fifth fix is one', () => {
      const spoil = (points, random) =>
        points.map((p) => (random() < 0.2 ? displace([p], 0, 1, 1e5, 6 * random())[0] : p));
      assertRecoversAt([1, 5], town, spoil, 1);
    });

    it('smooths away one too near to be a jump', () => {
      assertRecovers(straight(60, 1), displace(straight(60, 1), 30, 1, 25), 0.5);
    });

    it('removes one from a parked vehicle', () => {
      for (const byM of [80, 5000]) assert.ok(measure(displace(straight(600, 30, 0), 9, 1, byM)).distanceM < 0.01);
    });

    for (const count of [1, 2]) {
      it(`drops ${count} at the start or the end, and keeps the rest`, () => {
        const points = straight(100, 5);
        const [first, last] = [displace(points, 0, count, 5000), displace(points, 21 - count, count, 5000)];
        assertRecovers(points.slice(count), first, 0);
        assertRecovers(points.slice(0, -count), last, 0);
        assert.deepEqual([...stretches(first), ...stretches(last)], ['spike', 'counted', 'counted', 'spike']);
      });
    }

    it('keeps the good fixes between a wrong first fix and its repeat', () => {
      const points = straight(300, 5);
      const seen = points.map((point, i) => (i === 0 || i === 20 ? { s: point.s, x: 9000, y: 0 } : point));
      assertRecovers(points.slice(1), seen, 0.01);
    });

    it('finds one at any place in a track of three or four fixes', () => {
      for (const points of [straight(10, 5), straight(15, 5)]) {
        for (const i of points.keys())
          assertRecovers(points.toSpliced(i, 1), displace(points, i, 1, 9000), 0.01, `at ${i}`);
      }
    });

    it('believes neither of two fixes that no airliner could join', () => {
      assert.equal(measure(displace(straight(5, 5), 1, 1, 9000)).distanceM, 0);
    });
  });

  describe('on steps', () => {
    it('counts only what was driven meanwhile', () => {
      for (const [everyS, byM] of [
        [1, 300],
        [5, 1000],
        [30, 5000],
      ]) {
        const points = straight(60 * everyS, everyS);
        const seen = displace(points, 30, Infinity, byM);
        assertRecovers(points, seen, 0.1);
        assert.deepEqual(stretches(seen), ['counted', 'step', 'counted']);
      }
    });

    it('takes a long excursion for two, and keeps the driving between them', () => {
      const points = straight(1000, 5);
      assertRecovers(points, displace(points, 50, 80, 4000), 0.1);
    });

    it('keeps the jump of a receiver that froze in a tunnel', () => {
      const points = straight(600, 1, 20);
      assertRecovers(
        points,
        points.map((p) => (p.s > 200 && p.s < 320 ? { ...points[200], s: p.s } : p)),
        0.01,
      );
    });

    it('keeps a hop whose fix was stamped late', () => {
      const points = straight(3000, 30, 15);
      assertRecovers(points, points.with(50, { ...points[50], s: points[51].s - 0.01 }), 0.01);
    });
  });

  describe('on silences', () => {
    const offline = straight(9000, 5).filter(({ s }) => s <= 900 || s >= 8100);

    it('counts the straight line, and says how much that is', () => {
      const { distanceM, rawDistanceM, gapDistanceM } = measure(offline);
      assert.equal(distanceM, rawDistanceM);
      assert.equal(gapDistanceM, measure(offline.slice(180, 182)).rawDistanceM);
      assert.deepEqual(stretches(offline), ['counted', 'gap', 'counted']);
    });

    it('bridges to the first good fix after one', () => {
      const wrong = displace(offline, 181, 1, 40_000);
      const stale = offline.with(181, { ...offline[180], s: offline[181].s });
      for (const seen of [wrong, stale]) {
        assertRecovers(offline, seen, 0.01);
        assert.ok(measure(seen).gapDistanceM > 71_000);
      }
    });
  });

  it('tells a noisy drive with a long stand as three stretches', () => {
    const moves = [
      { seconds: 900, mps: 12 },
      { seconds: 1800, mps: 0 },
      { seconds: 900, mps: 12 },
    ];
    assert.deepEqual(stretches(blur(drive(moves, 3), seeded(1), 2)), ['counted', 'drift', 'counted']);
    assert.deepEqual(stretches(blur(drive(moves, 1), seeded(1), 8)), ['jitter', 'drift', 'jitter']);
  });
});
