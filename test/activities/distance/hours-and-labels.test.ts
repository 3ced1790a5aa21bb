import assert from 'node:assert/strict';
import { measureShift, surveyShift } from '../../../activities/distance';
import { blur, displace, drive, seeded, shiftOf, town } from './synthetic';

const assertNear = (actual, expected, share) =>
  assert.ok(Math.abs(actual - expected) <= share * expected, `${actual}, not ${expected}`);

describe('the moving time', () => {
  const DAY = [
    { seconds: 1200, mps: 10 },
    { seconds: 7200, mps: 0 },
    { seconds: 1200, mps: 3 },
  ];

  for (const everyS of [1, 10, 60, 120]) {
    it(`leaves out a parked receiver's jitter, at a fix every ${everyS} s`, () => {
      const { countedSeconds, movingSeconds } = measureShift(shiftOf(blur(drive(DAY, everyS), seeded(1), 4, 30)));
      assert.equal(countedSeconds, 9600);
      assertNear(movingSeconds, 2400, 0.05);
    });
  }

  it('takes a silence for as long as its way needs', () => {
    const silent = (mps) =>
      drive(
        [
          { seconds: 600, mps: 10 },
          { seconds: 7200, mps },
          { seconds: 600, mps: 10 },
        ],
        30,
      ).filter(({ s }) => s <= 600 || s >= 7800);
    assertNear(measureShift(shiftOf(silent(0.1))).movingSeconds, 1200 + 720 / 6, 0.01);
    assertNear(measureShift(shiftOf(silent(15))).movingSeconds, 8400, 0.01);
  });
});

describe("a vehicle's labels", () => {
  it('add up to its figures with the noise removed, and none is negative', () => {
    for (let seed = 1; seed <= 20; seed++) {
      const random = seeded(seed);
      const points = blur(drive([...town(random, 20), { seconds: 900, mps: 0 }, ...town(random, 20)], 5), random, 8, 5);
      const shift = shiftOf(displace(displace(points, 40, 2, 3000, 1), 200, Infinity, 5000, 2));
      shift.track.label = points.map(() => ['', 'a', 'b'][Math.floor(3 * random())]);
      const { measurement, labels } = surveyShift(shift);
      assert.ok(measurement.distanceM < 0.9 * measurement.rawDistanceM);
      for (const key of ['distanceM', 'rawDistanceM', 'countedSeconds']) {
        assertNear(
          labels.reduce((sum, one) => sum + one[key], 0),
          measurement[key],
          1e-12,
        );
        assert.ok(labels.length === 3 && labels.every((one) => one[key] >= 0));
      }
    }
  });
});
