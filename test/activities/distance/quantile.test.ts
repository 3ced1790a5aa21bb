import assert from 'node:assert/strict';
import fc from 'fast-check';
import { quantile, quantileAround } from '../../../activities/distance/cleaning/quantile';

describe('quantile', () => {
  it('picks what sorting would', () => {
    const values = fc.array(fc.integer({ min: 0, max: 20 }), { minLength: 1, maxLength: 128, size: 'max' });
    fc.assert(
      fc.property(values, fc.constantFrom(0, 0.25, 0.5, 0.95, 1), (list, share) => {
        const expected = list.toSorted((a, b) => a - b)[Math.floor((list.length - 1) * share)];
        assert.equal(quantile(Float64Array.from([...list, -1]), list.length, share), expected);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it('leaves a value out of its own neighbourhood', () => {
    assert.equal(quantileAround(Float64Array.of(50, 1, 99, 2, 50), 2, 1, 1), 2);
    assert.equal(quantileAround(Float64Array.of(99), 0, 8, 0.5), undefined);
  });
});
