import assert from 'node:assert/strict';
import fc from 'fast-check';
import { DOUBTS } from '../../../activities/distance/doubts';
import { measureShift } from '../../../activities/distance/measuring/measure-shift';
import { traceShift } from '../../../activities/distance/explaining/trace-shift';

/** Stretches of like hops, from millimetres to continents and from a millisecond to a day. */
const stretch = fc.record({
  intervalMs: fc.constantFrom(1, 100, 1000, 5000, 120_000, 400_000, 86_400_000),
  degrees: fc.constantFrom(0, 1e-9, 1e-6, 1e-5, 1e-4, 1e-2, 30),
  moves: fc.array(fc.tuple(fc.integer({ min: -5, max: 5 }), fc.integer({ min: -5, max: 5 })), { maxLength: 40 }),
});

const anyShift = fc
  .record({
    origin: fc.constantFrom([52.5, 13.4], [0, 179.9999], [89.9999, 0], [-33, -70]),
    stretches: fc.array(stretch, { minLength: 1, maxLength: 8 }),
    breakAt: fc.array(fc.tuple(fc.nat(200), fc.nat(20)), { maxLength: 2 }),
    leaveAt: fc.array(fc.nat(200), { maxLength: 2 }),
  })
  .map(({ origin, stretches, breakAt, leaveAt }) => {
    const track = { atMs: [0], lat: [origin[0]], lng: [origin[1]] };
    for (const { intervalMs, degrees, moves } of stretches) {
      for (const [north, east] of moves) {
        track.atMs.push(track.atMs.at(-1) + intervalMs);
        track.lat.push(Math.max(-90, Math.min(90, track.lat.at(-1) + north * degrees)));
        track.lng.push(((track.lng.at(-1) + east * degrees + 540) % 360) - 180);
      }
    }
    const timeOf = (index) => track.atMs[index % track.atMs.length];
    return {
      period: { startMs: 0, finishMs: track.atMs.at(-1) },
      track,
      breaks: breakAt.map(([index, length]) => ({ startMs: timeOf(index), finishMs: timeOf(index + length) + 1 })),
      deregistrationsMs: leaveAt.map(timeOf),
    };
  });

const forAnyShift = (check) => fc.assert(fc.property(anyShift, check), { seed: 1, numRuns: 600 });
const assertSame = (a, b, scale) => assert.ok(Math.abs(a - b) <= 1e-12 * scale, `${a} is not ${b}`);

describe('the distance of any shift', () => {
  it('is the raw distance less four parts, none of them negative', () => {
    forAnyShift((shift) => {
      const { doubt, ...m } = measureShift(shift);
      assert.ok(doubt === null || doubt in DOUBTS);
      for (const [name, value] of Object.entries(m)) assert.ok(value >= 0 && value < Infinity, `${name} is ${value}`);
      const removedM = m.removedSpikeM + m.removedStepM + m.removedDriftM + m.removedJitterM;
      assertSame(m.rawDistanceM - removedM, m.distanceM, m.rawDistanceM);
      assert.ok(m.gapDistanceM <= m.distanceM);
    });
  });

  it('can be summed from the trace', () => {
    forAnyShift((shift) => {
      const hops = [...traceShift(shift)];
      assert.deepEqual(
        hops.map((hop) => hop.from),
        [...shift.track.atMs.keys()].slice(0, -1),
      );
      for (const hop of hops) assert.ok(hop.countedM >= 0 && hop.countedM <= hop.rawM);

      const sum = (of, ...kinds) =>
        hops.filter((hop) => kinds.length === 0 || kinds.includes(hop.kind)).reduce((total, hop) => total + of(hop), 0);
      const removedM = (hop) => hop.rawM - hop.countedM;
      const summed = {
        distanceM: sum((hop) => hop.countedM),
        rawDistanceM: sum((hop) => hop.rawM, 'counted', 'gap', 'spike', 'step', 'drift', 'jitter'),
        removedSpikeM: sum(removedM, 'spike'),
        removedStepM: sum(removedM, 'step'),
        removedDriftM: sum(removedM, 'drift'),
        removedJitterM: sum(removedM, 'counted', 'gap', 'jitter'),
        gapDistanceM: sum((hop) => hop.gapM),
        breakDistanceM: sum((hop) => hop.rawM, 'break'),
      };
      const measured = measureShift(shift);
      assert.deepEqual({ ...measured, ...summed }, measured);
    });
  });

  it('does not depend on where the fixes inside a break are', () => {
    forAnyShift((shift) => {
      const { atMs, lat } = shift.track;
      const isInside = (i) => shift.breaks.some(({ startMs, finishMs }) => startMs < atMs[i] && atMs[i] < finishMs);
      const moved = { ...shift, track: { ...shift.track, lat: lat.map((own, i) => (isInside(i) ? i % 80 : own)) } };
      assert.deepEqual({ ...measureShift(moved), breakDistanceM: 0 }, { ...measureShift(shift), breakDistanceM: 0 });
    });
  });
});
