import assert from 'node:assert/strict';
import { measureShift } from '../../../activities/distance/measuring/measure-shift';
import { traceShift } from '../../../activities/distance/explaining/trace-shift';
import { drive, shiftOf } from './synthetic';

/** Six fixes, a minute apart, on a straight road. */
const plain = shiftOf(drive([{ seconds: 300, mps: 10 }], 60));
const span = (startS, finishS) => ({ startMs: startS * 1000, finishMs: finishS * 1000 });
const kinds = (changes) => [...traceShift({ ...plain, ...changes })].map((hop) => hop.kind[0]).join('');

describe('measureShift', () => {
  describe('which hops count (c), and which a break (b) or a deregistration (d) takes', () => {
    const cases = [
      ['a plain track', {}, 'ccccc'],
      ['a break between two fixes', { breaks: [span(70, 80)] }, 'cbccc'],
      ['a break from one fix to another', { breaks: [span(60, 180)] }, 'cbbcc'],
      ['a break around a fix', { breaks: [span(119, 121)] }, 'cbbcc'],
      ['overlapping breaks, in any order', { breaks: [span(200, 210), span(0, 130), span(10, 20)] }, 'bbbbc'],
      ['a break with no end', { breaks: [span(200, Infinity)] }, 'cccbb'],
      ['a break that does not end after it begins', { breaks: [span(70, 70), span(200, 100)] }, 'ccccc'],
      ['a deregistration on a fix', { deregistrationsMs: [120_000] }, 'ccdcc'],
      ['deregistrations in any order', { deregistrationsMs: [300_000, 119_999, -1, 0] }, 'ddccc'],
      ['both on one hop', { breaks: [span(70, 80)], deregistrationsMs: [90_000] }, 'cbccc'],
    ];
    for (const [name, changes, expected] of cases) it(name, () => assert.equal(kinds(changes), expected));
  });

  it('counts the time that breaks cover once, and only within the period', () => {
    const breaks = [span(-50, 10), span(100, 130), span(110, 140), span(280, Infinity), span(-90, -80)];
    assert.equal(measureShift({ ...plain, breaks }).breakSeconds, 10 + 40 + 20);
  });

  it('leaves its input as it was', () => {
    const shift = { ...plain, breaks: [span(110, 140), span(100, 130)], deregistrationsMs: [9, 1] };
    const before = structuredClone(shift);
    measureShift(shift);
    assert.deepEqual(shift, before);
  });

  describe('who is in the period', () => {
    it('not a vehicle with no fix', () => {
      assert.equal(measureShift(shiftOf([])), null);
      assert.deepEqual([...traceShift(shiftOf([]))], []);
    });

    it('not a vehicle on break throughout', () => {
      assert.equal(measureShift({ ...plain, breaks: [span(-1, 130), span(120, 301)] }), null);
    });

    it('a vehicle with one fix, at 0 m', () => {
      const { distanceM, fixes } = measureShift(shiftOf([{ s: 0, x: 0, y: 0 }]));
      assert.deepEqual({ distanceM, fixes }, { distanceM: 0, fixes: 1 });
    });

    it('a vehicle with a fix on the edge of a break, or where two breaks touch', () => {
      for (const breaks of [[span(0, 301)], [span(-1, 300)], [span(-1, 120), span(120, 301)]]) {
        const { distanceM, fixes, breakDistanceM } = measureShift({ ...plain, breaks });
        assert.deepEqual([distanceM, fixes, breakDistanceM], [0, 6, measureShift(plain).rawDistanceM]);
      }
    });
  });
});
