import assert from 'node:assert/strict';
import { doubtPlacesOf, measureShift, surveyShift, traceShift } from '../../../activities/distance';
import { fixesOf, toShift } from '../../accuracy/to-shift';
import { blur, displace, drive, repeat, seeded, shiftOf, town } from './synthetic';

const measure = (points) => measureShift(shiftOf(points));
const day = (seed, everyS, blocks = 200) => blur(drive(town(seeded(seed), blocks), everyS), seeded(seed + 1), 3);
const after = (points, fromS, byS) => points.map((p) => (p.s >= fromS ? { ...p, s: p.s + byS } : p));
const without = (points, fromS, toS) => points.filter(({ s }) => s <= fromS || s >= toS);
const assertNear = (found, wanted, share, note = '') =>
  assert.ok(Math.abs(found - wanted) <= share * wanted, `${found} for ${wanted} ${note}`);
const SEEDS = [31, 32, 33];
/** Streets that lead on, so that what is driven in a silence shows in its straight line. */
const journey = (seconds) =>
  repeat(seconds / 100, (n) => [{ seconds: 100, mps: n % 12 < 6 ? 8 : 13, corner: n % 2 ? 70 : -70 }]);

describe('the estimate', () => {
  it('is the distance where fixes are dense, or the road is straight', () => {
    const { distanceM, estimatedDistanceM } = measure(day(31, 2));
    assert.equal(estimatedDistanceM, distanceM);
    const straight = measure(drive([{ seconds: 3600, mps: 20 }], 120));
    assertNear(straight.estimatedDistanceM, straight.distanceM, 1e-4);
  });

  it('makes up most of what sparse fixes cut off, and leaves the distance alone', () => {
    for (const everyS of [60, 120]) {
      for (const seed of SEEDS) {
        const trueM = measure(day(seed, 1, 600)).distanceM;
        const { distanceM, rawDistanceM, estimatedDistanceM } = measure(day(seed, everyS, 600));
        assertNear(distanceM, rawDistanceM, 0.002);
        assert.ok(Math.abs(estimatedDistanceM - trueM) < 0.5 * (trueM - distanceM), `${everyS} s, seed ${seed}`);
      }
    }
  });

  it('adds nothing for noise that was removed, and little for a terminus', () => {
    const straight = drive([{ seconds: 3600, mps: 15 }], 60);
    assertNear(measure(displace(straight, 30, 1, 50_000)).estimatedDistanceM, measure(straight).distanceM, 1e-3);
    assert.equal(measure(blur(drive([{ seconds: 7200, mps: 0 }], 60), seeded(1), 10)).estimatedDistanceM < 25, true);
    const shuttle = measure(
      drive(
        repeat(8, () => [{ seconds: 1800, mps: 10, corner: 180 }]),
        60,
      ),
    );
    assertNear(shuttle.estimatedDistanceM, shuttle.distanceM, 0.01);
  });

  it('sees a corner on which the vehicle waited', () => {
    const streets = (waitS) =>
      repeat(20, (n) => [
        { seconds: 120, mps: 8, corner: n % 2 ? 90 : -90 },
        { seconds: waitS, mps: 0 },
      ]);
    assertNear(
      measure(blur(drive(streets(180), 60), seeded(1), 1)).estimatedDistanceM,
      measure(blur(drive(streets(0), 60), seeded(1), 1)).estimatedDistanceM,
      1e-3,
    );
  });

  it('is parted among the labels', () => {
    const shift = shiftOf(day(31, 60));
    shift.track.label = shift.track.atMs.map((_, n) => `route ${n % 3}`);
    const { labels, measurement } = surveyShift(shift);
    assert.ok(labels.every((one) => one.estimatedDistanceM > one.distanceM));
    assertNear(
      labels.reduce((sum, one) => sum + one.estimatedDistanceM, 0),
      measurement.estimatedDistanceM,
      1e-12,
    );
  });
});

describe('a silence', () => {
  it('is a doubt if the vehicle drove on, and says when and where', () => {
    for (const everyS of [1, 10, 60, 240]) {
      const shift = shiftOf(without(drive(journey(7200), everyS), 2400, 4320));
      const { measurement, stakes } = surveyShift(shift);
      assert.equal(measurement.doubt, 'silent_driving', `at ${everyS} s`);
      const [{ cause, start, finish, from }, ...others] = doubtPlacesOf(shift.track, stakes);
      assert.deepEqual([cause, +start, +finish, others], ['silent_driving', 2_400_000, 4_320_000, []]);
      assert.equal(from.lat, shift.track.lat[2400 / everyS]);
    }
  });

  it('is none if the vehicle stayed where it was, or if it is a small part of the way', () => {
    for (const everyS of [1, 10, 60]) {
      const parked = after(after(day(31, everyS), 2000, 30_000), 34_000, 4000);
      assert.equal(measure(parked).doubt, null);
      assert.equal(measure(without(drive(journey(14_400), everyS), 2400, 3000)).doubt, null);
    }
  });

  it('is none inside a break', () => {
    const shift = shiftOf(without(drive(journey(7200), 10), 2400, 4200));
    assert.equal(measureShift({ ...shift, breaks: [{ startMs: 2_400_000, finishMs: 4_200_000 }] }).doubt, null);
  });

  it("is long for the track's own rate", () => {
    const gapsOf = (points) => [...traceShift(shiftOf(points))].filter(({ kind }) => kind === 'gap').length;
    const polled = drive(journey(14_400), 360);
    assert.deepEqual([gapsOf(polled), gapsOf(polled.toSpliced(9, 1)), gapsOf(polled.toSpliced(9, 3))], [0, 0, 1]);
    assert.equal(gapsOf(without(drive(journey(3600), 10), 1000, 1360)), 1);
    assert.equal(measure(drive(journey(36_000), 3600)).doubt, 'silent_driving');
  });

  it('does not let a wild fix in: before the day, after it, or in a pause', () => {
    const points = day(31, 10, 80);
    const wild = (s, awayM) => ({ s, x: awayM, y: 0 });
    for (const awayM of [60_000, 200_000, 800_000]) {
      for (const seen of [
        [wild(0, awayM), ...after(points, 0, 18_000)],
        [wild(0, awayM), wild(10, awayM + 5), ...after(points, 0, 18_000)],
        [...points, wild(points.at(-1).s + 18_000, awayM)],
        after(points, 1000, 36_000).toSpliced(100, 0, wild(19_000, awayM)),
      ]) {
        assertNear(measure(seen).distanceM, measure(points).distanceM, 0.005, `with ${awayM} m`);
      }
    }
    assert.equal(measure([wild(0, 200_000), ...after(points, 0, 18_000)]).doubt, 'false_positions');
  });

  it('keeps a far place that later fixes bear out', () => {
    const points = [...day(31, 10, 20), ...[0, 600, 1200, 1800].map((s) => ({ s: 20_000 + s, x: 200_000, y: 0 }))];
    const { distanceM, rawDistanceM, doubt } = measure(points);
    assertNear(distanceM, rawDistanceM, 0.005);
    assert.equal(doubt, 'silent_driving');
  });

  it('gives its time to the jump from a cached position', () => {
    for (const [everyS, cached] of [
      [1, 40],
      [5, 1],
      [10, 3],
      [60, 1],
    ]) {
      const moves = [
        ...journey(1200),
        { seconds: 900, mps: 9 },
        { seconds: 120, mps: 9 },
        { seconds: 1000, mps: 9, corner: 180 },
        ...journey(1200),
      ];
      const points = without(without(drive(moves, everyS), 1200, 2100), 2220, 3240);
      const waking = (sleptS, wokeS) => {
        const { x, y } = points.find(({ s }) => s === sleptS);
        return Array.from({ length: cached }, (_, n) => ({ s: wokeS - everyS * (cached - n), x: x + 15 + n / 10, y }));
      };
      const seen = [...points, ...waking(1200, 2100), ...waking(2220, 3240)].sort((a, b) => a.s - b.s);
      const { measurement, stakes } = surveyShift(shiftOf(seen));
      assertNear(measurement.distanceM, measure(points).distanceM, 0.005, `at ${everyS} s`);
      assert.deepEqual(
        stakes.map(({ startMs, finishMs }) => [startMs, finishMs]),
        [
          [1_200_000, 2_100_000],
          [2_220_000, 3_240_000],
        ],
      );
    }
  });
});

describe('a position that wanders by 150 m', () => {
  it('is removed or doubted, at any rate', () => {
    for (const everyS of [5, 30, 60, 120]) {
      for (const seed of SEEDS) {
        const driven = day(seed, everyS, 80);
        const { s, x, y } = driven.at(-1);
        const drift = blur(drive([{ seconds: 7200, mps: 0 }], everyS), seeded(seed), 100, 120).slice(1);
        const found = measure([...driven, ...drift.map((p) => ({ s: p.s + s, x: p.x + x, y: p.y + y }))]);
        assert.equal(found.doubt, 'wandering', `at ${everyS} s, seed ${seed}`);
        if (everyS === 30) assertNear(found.distanceM, measure(driven).distanceM, 0.05, `seed ${seed}`);
      }
    }
  });

  it('is not a shuttle, laps of a block, or a round of streets', () => {
    const random = seeded(5);
    const ways = {
      shuttle: repeat(60, () => [
        { seconds: 50, mps: 6, corner: 180 },
        { seconds: 20, mps: 0 },
      ]),
      laps: repeat(100, () => [{ seconds: 50, mps: 5, corner: 90 }]),
      round: repeat(40, (n) => [
        { seconds: 200, mps: 2.5, corner: n % 4 < 2 ? 90 : -90 },
        { seconds: 60 * random(), mps: 0 },
      ]),
    };
    for (const [name, moves] of Object.entries(ways)) {
      for (const everyS of [2, 10, 30]) {
        const { distanceM, doubt } = measure(blur(drive(moves, everyS), random, 3));
        assert.notEqual(doubt, 'wandering', `${name} at ${everyS} s`);
        assertNear(distanceM, measure(drive(moves, everyS)).rawDistanceM, 0.05, `${name} at ${everyS} s`);
      }
    }
  });
});

describe('a position that is logged oftener than it is renewed', () => {
  it('is measured as the slower rate, with the time and the hops of the faster', () => {
    for (const [everyS, renewS] of [
      [1, 5],
      [1, 12],
      [5, 15],
      [10, 30],
    ]) {
      const points = day(31, everyS, 60);
      const logged = points.map(({ s }, n) => ({ ...points[n - (n % (renewS / everyS))], s }));
      const [found, slower] = [measure(logged), measure(points.filter(({ s }) => s % renewS === 0))];
      assertNear(found.distanceM, slower.distanceM, 1e-3);
      assertNear(found.estimatedDistanceM, slower.estimatedDistanceM, 1e-3);
      assertNear(found.movingSeconds, slower.movingSeconds, 0.01);
      assert.deepEqual([found.doubt, found.countedSeconds], [null, points.at(-1).s]);
      assert.ok([...traceShift(shiftOf(logged))].every(({ rawM, countedM }) => countedM <= rawM));
    }
  });
});

describe('times that are cut to the minute', () => {
  const cut = (points) => fixesOf(shiftOf(points)).map((fix) => ({ ...fix, atMs: fix.atMs - (fix.atMs % 60_000) }));

  it('are named as the cause', () => {
    for (const everyS of [1, 10, 30]) assert.equal(measureShift(toShift(cut(day(31, everyS)))).doubt, 'coarse_times');
  });

  it('are not blamed for two vehicles that report on the minute', () => {
    const points = day(31, 60);
    assert.equal(measureShift(toShift(cut([...points, ...displace(points, 0, Infinity, 3000)]))).doubt, 'two_devices');
  });
});
