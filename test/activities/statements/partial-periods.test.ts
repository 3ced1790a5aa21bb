import assert from 'node:assert/strict';
import { coveredSecondsOf, findPartialPeriods, reportedSpans } from '../../../activities/statements';
import { DAY_MS, formatDay, HOUR_MS } from '../../../activities/time';

/** A Monday. */
const FIRST_MS = Date.UTC(2024, 2, 4);
const dayOf = (n, { vehicles = 40, hours = 18, ...more } = {}) => ({
  organizationId: 'org',
  periodName: 'day',
  periodId: `day ${n}`,
  serviceDate: formatDay(FIRST_MS + n * DAY_MS),
  start: new Date(FIRST_MS + n * DAY_MS),
  finish: new Date(FIRST_MS + (n + 1) * DAY_MS),
  vehicles,
  coveredSeconds: hours === null ? null : hours * 3600,
  totalCountedSeconds: hours === null ? null : vehicles * hours * 3600,
  ...more,
});
const days = (count, of) => Array.from({ length: count }, (_, n) => dayOf(n, of(n) || {}));
const found = (periods, nowMs = Infinity) =>
  findPartialPeriods(periods, nowMs).map(({ period, why }) => `${period.periodId} ${why}`);

describe('the time that a fleet covers', () => {
  const DAY = { startMs: 0, finishMs: DAY_MS };
  const hoursOf = (...vehicles) =>
    coveredSecondsOf(
      vehicles.flatMap((hours) =>
        reportedSpans(
          hours.map((hour) => hour * HOUR_MS),
          DAY,
        ),
      ),
    ) / 3600;
  const every = (from, to) => Array.from({ length: 4 * (to - from) + 1 }, (_, n) => from + n / 4);

  it('is when any of a few vehicles reports, without the long pauses', () => {
    assert.equal(hoursOf(every(6, 9), every(8, 10), [...every(10, 11), ...every(20, 22)], [15]), 7);
    assert.equal(hoursOf(), 0);
  });

  it('is not kept up by a straggler', () =>
    assert.equal(hoursOf(every(0, 23), ...Array.from({ length: 30 }, () => every(6, 7))), 1));
});

describe('a partial period', () => {
  it('covers far less than others of its name, or has far fewer vehicles', () => {
    const odd = { 2: { hours: 0.03 }, 8: { hours: 7 }, 10: { vehicles: 12 }, 15: { hours: 11, vehicles: 25 } };
    assert.deepEqual(found(days(28, (n) => odd[n])), [
      'day 2 cut_short',
      'day 8 little_covered',
      'day 10 few_vehicles',
    ]);
  });

  it('is not a weekend like the other weekends', () =>
    assert.deepEqual(found(days(14, (n) => n % 7 >= 5 && { vehicles: 8, hours: 6 })), []));

  it('is not cut short on a holiday, however quiet', () => {
    const holidays = { 1: { vehicles: 10, hours: 12 }, 2: { vehicles: 2, hours: 0.02 } };
    assert.deepEqual(found(days(5, (n) => holidays[n])), ['day 1 few_vehicles', 'day 2 little_covered']);
  });

  it('may be the only one, if it is a glimpse of a fleet', () => {
    assert.deepEqual(found([dayOf(0, { vehicles: 307, hours: 0 })]), ['day 0 cut_short']);
    assert.deepEqual(found([dayOf(0, { hours: 1 })]), []);
    assert.deepEqual(found([dayOf(0, { hours: 0, totalCountedSeconds: 40 * 20 * 3600 })]), []);
  });

  it('is named as running until its finish, and is no measure for the others', () =>
    assert.deepEqual(
      found(
        days(2, (n) => n === 0 && { vehicles: 6 }),
        FIRST_MS + 1.9 * DAY_MS,
      ),
      ['day 1 running'],
    ));

  it("is not a car's quiet day", () =>
    assert.deepEqual(found(days(14, (n) => ({ vehicles: 1, hours: n % 3 ? 3 : 0.2 }))), []));

  it('is compared only within its organization and name, and unnamed ones by their time of day', () => {
    const small = { vehicles: 6, hours: 2 };
    const night = {
      ...small,
      periodName: null,
      start: new Date(FIRST_MS + 22 * HOUR_MS),
      finish: new Date(FIRST_MS + 46 * HOUR_MS),
    };
    const others = [
      dayOf(1, { ...small, periodName: 'peak' }),
      dayOf(1, { ...small, organizationId: 'other' }),
      dayOf(0, night),
    ];
    assert.deepEqual(found([...days(3, () => ({})), ...days(3, () => ({ periodName: null })), ...others]), []);
    assert.deepEqual(found(days(3, (n) => ({ periodName: null, ...(n === 1 && small) }))), ['day 1 little_covered']);
  });

  it('is judged by its vehicles alone if it was closed before its cover was measured', () =>
    assert.deepEqual(found(days(5, (n) => n < 2 && { hours: null, vehicles: n ? 40 : 5 })), ['day 0 few_vehicles']));
});
