import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { measureShift, METHOD_VERSION } from '../../../activities/distance/measuring/measure-shift';
import { blur, displace, drive, seeded, shiftOf, town } from './synthetic';

/** Add a line for each new version, and never change an old one. */
const FINGERPRINTS = {
  1: 'f44f2811e6e56ceb',
  2: '03fc5ff7d0fc7e6e',
  3: '06918d7c815d01b5',
  4: 'dfcfae31a234d17e',
};

function trackWithEveryFault(seed) {
  const random = seeded(seed);
  const moves = [...town(random, 30), { seconds: 1800, mps: 0 }, { seconds: 900, mps: 0.4 }, ...town(random, 30)];
  let points = blur(drive(moves, [1, 3, 10, 30, 120][seed % 5]), random, 1 + 12 * random(), [0, 5, 60][seed % 3]);
  for (const count of [1, 1, 2, 5, Infinity]) {
    points = displace(points, Math.floor(random() * points.length), count, 30 * 1000 ** random(), 6 * random());
  }
  return points.filter(({ s }) => s < 400 || s > 600 + 10 * seed);
}

describe('METHOD_VERSION', () => {
  it('is raised whenever results change, so that stored ones are computed again', () => {
    const hash = createHash('sha256');
    for (let seed = 1; seed <= 30; seed++) {
      const measurement = measureShift(shiftOf(trackWithEveryFault(seed)));
      // Decimetres, because the last bits of a cosine differ between machines.
      hash.update(
        Object.values(measurement)
          .map((value) => (typeof value === 'number' ? Math.round(value * 10) : value))
          .join(),
      );
    }
    assert.equal(hash.digest('hex').slice(0, 16), FINGERPRINTS[METHOD_VERSION]);
  });
});
