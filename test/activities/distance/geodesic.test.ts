import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Geodesic } from 'geographiclib-geodesic';
import { geodesicM } from '../../../activities/distance/geodesic';

/** Evenly spread, unlike `fc.double`, which favours the tiny. */
const between = (min, max) => fc.integer({ min: 0, max: 1e9 }).map((n) => min + ((max - min) * n) / 1e9);

function assertAgreesWithLibrary(lats, lngs, reachDegrees) {
  const offset = between(-reachDegrees, reachDegrees);
  fc.assert(
    fc.property(lats, lngs, offset, offset, (lat1, lng1, north, east) => {
      const lat2 = Math.max(-90, Math.min(90, lat1 + north));
      const lng2 = ((lng1 + east + 540) % 360) - 180;
      const exactM = Geodesic.WGS84.Inverse(lat1, lng1, lat2, lng2).s12;
      // The library itself is good to 15 nanometres.
      assert.ok(Math.abs(geodesicM(lat1, lng1, lat2, lng2) - exactM) <= 5e-8 * exactM + 2e-8);
    }),
    { seed: 1, numRuns: 3000 },
  );
}

describe('geodesicM', () => {
  for (const reachDegrees of [0.0001, 0.031, 180]) {
    describe(`is within 5 parts in 100 million of GeographicLib, over up to ${reachDegrees} degrees`, () => {
      it('anywhere', () => assertAgreesWithLibrary(between(-90, 90), between(-180, 180), reachDegrees));
      it('at the north pole', () => assertAgreesWithLibrary(between(89.95, 90), between(-180, 180), reachDegrees));
      it('at the south pole', () => assertAgreesWithLibrary(between(-90, -89.95), between(-180, 180), reachDegrees));
      it('at the antimeridian', () => assertAgreesWithLibrary(between(-90, 90), between(179.9999, 180), reachDegrees));
    });
  }

  it('is 0 from a point to itself', () => {
    assert.equal(geodesicM(52.5, 13.4, 52.5, 13.4), 0);
  });
});
