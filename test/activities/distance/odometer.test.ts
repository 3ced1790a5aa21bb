import assert from 'node:assert/strict';
import fc from 'fast-check';
import { measureShift } from '../../../activities/distance';
import { blur, drive, repeat, seeded, shiftOf } from './synthetic';

const MPS = 10;
const SECONDS = 7200;
const TRUE_M = MPS * SECONDS;
const ROAD = repeat(24, (n) => [{ seconds: 300, mps: MPS, turn: n % 2 ? 40 : -40 }]);

/** `read` gets the metres that were truly driven, and the fix's second. */
function shiftWith(read, { everyS = 10, points = drive(ROAD, everyS), ...more } = {}) {
  const shift = shiftOf(points);
  return { ...shift, ...more, track: { ...shift.track, odometerM: points.map(({ s }) => read(MPS * s, s)) } };
}
const measure = (read, options?) => measureShift(shiftWith(read, options));
const within = (s, fromS, toS) => s > fromS && s < toS;

describe('the odometer', () => {
  const FAULTS = {
    'is exact': [(m) => 5e7 + m, TRUE_M, 0],
    'reads 9% high': [(m) => 1.09 * m, 1.09 * TRUE_M, 0.01],
    'reads 1.5% low': [(m) => 0.985 * m, 0.985 * TRUE_M, 0.01],
    'starts from 0 on each trip': [(m) => (m === 0 ? 0 : m % 12_000 || 12_000), TRUE_M, 0],
    'sticks, and catches up': [(m, s) => (within(s, 1200, 3600) ? 12_000 : m), TRUE_M, 0],
    'sticks, and goes on from there': [(m, s) => (s < 1200 ? m : Math.max(12_000, m - 24_000)), TRUE_M - 24_000, 0],
    'drops to 0 for a reading': [(m, s) => (s % 1800 === 600 ? 0 : 5e7 + m), TRUE_M, 0],
    'drops to 0 for a reading, early in a trip': [(m, s) => (s === 240 ? 0 : m), TRUE_M, 0],
    'drops to 0 for a while': [(m, s) => (within(s, 1200, 2400) ? 0 : 5e7 + m), TRUE_M, 0],
    'leaps for a reading': [(m, s) => (s % 1800 === 600 ? 4e9 : m), TRUE_M, 0],
    'steps by kilometres': [(m) => Math.floor((m + 400) / 1000) * 1000, TRUE_M, 1000],
    'steps by miles': [(m) => Math.floor(m / 1609.344) * 1609.344, TRUE_M, 1610],
    'is replaced by another': [(m, s) => (s < 3600 ? 9e7 : 2e7) + m, TRUE_M, 1200],
    'comes with one fix in six': [(m, s) => (s % 60 === 0 ? m : NaN), TRUE_M, 0],
  };
  for (const [name, [read, gainM, slackM]] of Object.entries(FAULTS)) {
    it(`gives its gain, and no doubt, if it ${name}`, () => {
      for (const everyS of [10, 30, 120]) {
        const { odometerDistanceM, doubt, ...rest } = measure(read, { everyS });
        assert.ok(Math.abs(odometerDistanceM - gainM) <= slackM, `${odometerDistanceM} m at ${everyS} s`);
        assert.deepEqual({ ...rest, doubt, odometerDistanceM: null }, measureShift(shiftOf(drive(ROAD, everyS))));
        assert.equal(doubt, null);
      }
    });
  }

  it('gives nothing if too few fixes carry it, or if it never moves', () => {
    for (const read of [
      () => NaN,
      (m, s) => (s % 3600 === 0 ? m : NaN),
      (m, s) => (s < 3000 ? m : NaN),
      () => 0,
      () => 5e7,
    ]) {
      const { odometerDistanceM, doubt } = measure(read);
      assert.deepEqual([odometerDistanceM, doubt], [null, null], String(read));
    }
  });

  it('gives 0 for a parked vehicle', () => {
    const points = blur(drive([{ seconds: 3600, mps: 0 }], 10), seeded(1), 5);
    assert.equal(measure(() => 5e7, { points }).odometerDistanceM, 0);
  });

  it('counts only the hops that count', () => {
    const interrupted = { breaks: [{ startMs: 1_200_000, finishMs: 2_400_000 }], deregistrationsMs: [5_000_000] };
    const { odometerDistanceM, doubt } = measure((m, s) => (within(s, 1200, 2400) ? 7 : m), interrupted);
    assert.deepEqual([odometerDistanceM, doubt], [TRUE_M - 12_000 - 100, null]);
  });

  it('raises a doubt where it disagrees, as in another unit, and changes no distance', () => {
    for (const factor of [0.001, 1 / 1.609, 0.9, 1.2, 1.609, 3.28, 1000]) {
      const { doubt, distanceM, odometerDistanceM } = measure((m) => factor * m);
      assert.deepEqual([doubt, distanceM], ['odometer_disagrees', measure(() => NaN).distanceM], `by ${factor}`);
      assert.ok(Math.abs(odometerDistanceM / (factor * TRUE_M) - 1) < 1e-9);
    }
    assert.equal(measure((m) => Math.floor(m / 1000)).doubt, 'odometer_disagrees');
  });

  describe('across a silence', () => {
    const silent = (moves) => drive(moves, 10).filter(({ s }) => !within(s, 3000, 4200));
    const across = (...middle) => silent([{ seconds: 3000, mps: MPS }, ...middle, { seconds: 3000, mps: MPS }]);
    const direct = across({ seconds: 900, mps: MPS }, { seconds: 300, mps: 0 });
    const waited = (m, s) => (s < 4200 ? m : m - 3000);

    it('settles the doubt if it confirms the straight line, however high it reads', () => {
      assert.equal(measure(() => NaN, { points: direct }).doubt, 'silent_driving');
      for (const factor of [0.985, 1, 1.09])
        assert.equal(measure((m, s) => factor * waited(m, s), { points: direct }).doubt, null);
    });

    it('is no witness if it slept too, or was reset', () => {
      for (const read of [(m, s) => (s < 4200 ? m : m - 12_000), (m, s) => (s < 4200 ? m : m - 33_000)])
        assert.equal(measure(read, { points: direct }).doubt, 'silent_driving');
    });

    it('shows an errand that left no trace, even one within what odometers are off by', () => {
      const points = across({ seconds: 1200, mps: 0 });
      assert.equal(measure(() => NaN, { points }).doubt, null);
      assert.equal(measure((m, s) => (s < 4200 ? m : m - 12_000), { points }).doubt, null);
      assert.equal(measure((m, s) => (s < 4200 ? m : m - 8000), { points }).doubt, 'silent_driving');
    });
  });

  it('settles whether a wandering position was driven', () => {
    const points = blur(drive([{ seconds: 7200, mps: 0 }], 30), seeded(3), 100, 60);
    assert.equal(measure(() => NaN, { points }).doubt, 'wandering');
    assert.equal(measure(() => 5e7, { points }).doubt, null);
    assert.notEqual(measure((m) => m / 3, { points }).doubt, null);
  });

  it('gives a figure or none for any readings, and never changes a distance', () => {
    const points = drive(ROAD, 240);
    const reading = fc.oneof(fc.constantFrom(NaN, 0, 1000), fc.nat(80_000), fc.nat(1e9));
    const property = fc.property(
      fc.array(reading, { minLength: points.length, maxLength: points.length }),
      (readings) => {
        const { odometerDistanceM, distanceM } = measure((_, s) => readings[s / 240], { points });
        assert.ok(odometerDistanceM === null || (odometerDistanceM >= 0 && odometerDistanceM < Infinity));
        assert.equal(distanceM, measureShift(shiftOf(points)).distanceM);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
