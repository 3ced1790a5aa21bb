import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describeDates, groupsOf, headlinesOf, missingDatesOf } from '../../../activities/statements';

const period = (periodName, from, to, more = {}) => ({
  organizationId: 'org',
  periodName,
  start: new Date(from),
  finish: new Date(to),
  ...{ vehicles: 2, totalDistanceM: 1000, movedVehicles: 2, movedDistanceM: 1000, ...more },
});
const namesOf = (...periods) => groupsOf(periods).map((group) => group.periodName);

describe('the groups of periods', () => {
  it('joins names that only adjoin, and keeps all apart once two overlap', () => {
    assert.deepEqual(namesOf(period('early', 0, 5), period('late', 5, 9)), [null]);
    assert.deepEqual(namesOf(period('day', 0, 5), period('day', 3, 9)), ['day']);
    assert.deepEqual(namesOf(period('day', 0, 5), period(null, 1, 2), period('night', 5, 9)), [null, 'day', 'night']);
    assert.deepEqual(namesOf(period('a', 0, 5), period('b', 0, 5, { organizationId: 'other' })), ['a', 'b']);
  });

  it('agrees with a comparison of all pairs', () => {
    const one = fc.tuple(fc.constantFrom('a', 'b', null), fc.nat(12), fc.nat(5));
    const check = (triples) => {
      const periods = triples.map(([name, from, length]) => period(name, from, from + length));
      const clash = (a) =>
        periods.some((b) => a.periodName !== b.periodName && a.start < b.finish && b.start < a.finish);
      assert.equal(groupsOf(periods).length > 1, periods.some(clash));
    };
    fc.assert(fc.property(fc.array(one, { maxLength: 6 }), check), { seed: 1, numRuns: 2000 });
  });
});

describe('a headline', () => {
  it('has the average of the vehicles that moved where parked ones pull it down by 5%', () => {
    const movedOf = (vehicles) =>
      headlinesOf([
        period('day', 0, 5, { vehicles, movedVehicles: vehicles - 1, totalDistanceM: 1900, movedDistanceM: 1900 }),
      ])[0];
    assert.deepEqual([movedOf(20).averageDistanceM, movedOf(20).movedAverageDistanceM], [95, 100]);
    assert.equal(movedOf(21).movedAverageDistanceM, null);
  });

  it('says when its periods may share a vehicle', () => {
    const overlaps = (...ids) =>
      headlinesOf(ids.map((onlyVehicleId) => period('shift', 0, 5, { onlyVehicleId })))[0].overlaps;
    assert.deepEqual([overlaps('a', 'b'), overlaps('a', 'b', 'a'), overlaps('a', null)], [false, true, true]);
  });
});

describe('the missing dates', () => {
  const march = Array.from({ length: 31 }, (_, n) => `2024-03-${String(n + 1).padStart(2, '0')}`);
  const weekdays = march.filter((date) => new Date(date).getUTCDay() % 6 !== 0);
  const missing = (byName) => {
    const known = Object.entries(byName).flatMap(([periodName, dates]) =>
      dates.map((serviceDate) => ({ organizationId: 'org', periodName, serviceDate })),
    );
    const found = missingDatesOf(known, { first: march[0], last: march[30] });
    return found.map(({ periodName, dates }) => `${periodName}: ${describeDates(dates)}`);
  };

  it('leaves out the weekdays on which a name rests, and a name that comes only now and then', () => {
    const peak = weekdays.filter((date) => date !== '2024-03-12');
    assert.deepEqual(missing({ day: march, peak, charter: ['2024-03-09'] }), ['peak: 2024-03-12']);
  });

  it('names the rest of a month of which little is loaded', () => {
    assert.deepEqual(missing({ day: march.slice(0, 1) }), ['day: 2024-03-02 to 2024-03-31']);
    assert.deepEqual(missing({ day: march.slice(5, 10) }), ['day: 2024-03-01 to 2024-03-05, 2024-03-11 to 2024-03-31']);
  });
});
