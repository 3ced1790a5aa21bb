import assert from 'node:assert/strict';
import fc from 'fast-check';
import { nightProblems } from '../../../activities/status/night-problems';
import { hoursOfNight } from '../../../activities/nights/owed-hours';
import { DAY_MS, HOUR_MS } from '../../../activities/time/dates';
import { hourOf, hourStartMs } from '../../../activities/time/hours';
const at = (text) => Date.parse(`${text}Z`);
const night = (time, more = {}) => ({
  ...{ runId: time, workflowId: time, nightMs: at(time), startedMs: at(time), others: [] },
  ...{
    range: { from: hourOf(at(time) - 3 * DAY_MS), to: hourOf(at(time)) },
    outcome: 'done',
    error: null,
    whole: true,
    filesFound: 1,
  },
  ...more,
});
const problems = (runs, now, time = { at: '02:30', timezone: 'Europe/Berlin' }) =>
  nightProblems({ runs, failedHoursMs: [] }, time, at(now)).join(' ');

describe('the health of the nights', () => {
  it('lets the night that the clocks skip go by, and no other', () => {
    assert.equal(problems([night('2019-03-30T01:30')], '2019-04-01T04:00'), '');
    assert.match(problems([night('2019-03-30T01:30')], '2019-04-01T05:00'), /2019-04-01 00:30 UTC is overdue/);
    assert.match(problems([night('2019-03-29T01:30')], '2019-03-30T06:00'), /2019-03-30 01:30 UTC is overdue/);
    assert.equal(problems([night('2019-10-26T00:30')], '2019-10-27T05:00'), '');
    assert.match(
      problems([night('2019-06-01T18:20')], '2019-06-02T23:00', { at: '00:05', timezone: 'Asia/Kathmandu' }),
      /06-02 18:20 UTC/,
    );
  });

  it('takes a night that never ended for overdue', () => {
    assert.match(
      problems(
        [night('2019-06-01T00:30'), night('2019-06-02T00:30', { outcome: 'unfinished', whole: null })],
        '2019-06-02T06:00',
      ),
      /overdue/,
    );
  });

  it('is mended by a run by hand only if that has loaded the hours that failed', () => {
    const failed = night('2019-06-05T00:30', { outcome: 'failed', error: 'Down.', whole: false });
    const byHand = (from, filesFound = 1) =>
      night('2019-06-05T09:00', { nightMs: null, range: { from, to: null }, filesFound });
    assert.match(
      problems([failed, byHand('2019-06-04T00')], '2019-06-05T10:00'),
      /failed: Down\. .*owed: 2019-06-02T00 to 2019-06-03T23/,
    );
    assert.match(problems([failed, byHand('2019-06-01T00', 0)], '2019-06-05T10:00'), /failed/);
    assert.equal(problems([failed, byHand('2019-06-01T00')], '2019-06-05T10:00'), '');
  });
});

describe("a night's hours", () => {
  const fates = ['good', 'empty', 'unreadable', 'broken', 'killed', 'missed'];

  it('leave none out, whatever befalls the nights before, and sweep every day in any seven that get through', () => {
    fc.assert(
      fc.property(
        fc.array(fc.constantFrom(...fates), { maxLength: 30 }),
        fc.integer({ min: 1, max: 4 }),
        (before, lookbackDays) => {
          const sinceMs = at('2019-06-01T12:00');
          const runs = [];
          const [loaded, swept] = [new Set(), []];
          const hoursOf = ({ from, to }) =>
            Array.from({ length: (hourStartMs(to) - hourStartMs(from)) / HOUR_MS + 1 }, (_, n) =>
              hourOf(hourStartMs(from) + n * HOUR_MS),
            );
          [...before, ...Array(7).fill('good')].forEach((fate, n) => {
            if (fate === 'missed') return;
            const scheduledMs = at('2019-06-02T02:30') + n * DAY_MS;
            const { others, ...range } = hoursOfNight(
              { scheduledMs, lookbackDays, sinceMs, sweepDays: 20 },
              { runs, failedHoursMs: [], newestLoadedMs: null },
            );
            const outcome = { good: 'done', empty: 'done', killed: 'unfinished' }[fate] ?? 'failed';
            const whole = fate === 'killed' ? null : fate !== 'broken';
            runs.push({
              nightMs: scheduledMs,
              startedMs: scheduledMs,
              range,
              others,
              outcome,
              whole,
              filesFound: Number(fate !== 'empty'),
            });
            if (fate === 'good') for (const hour of hoursOf(range)) loaded.add(hour);
            if (whole) swept.push([range, ...others].flatMap(hoursOf));
          });
          const { to } = runs.at(-1).range;
          assert.deepEqual(
            hoursOf({ from: '2019-06-01T00', to }).filter((hour) => !loaded.has(hour)),
            [],
          );
          const lastSeven = new Set(swept.slice(-7).flat());
          assert.deepEqual(
            hoursOf({ from: hourOf(hourStartMs(to) - 20 * DAY_MS), to }).filter((hour) => !lastSeven.has(hour)),
            [],
          );
        },
      ),
      { seed: 12, numRuns: 40 },
    );
  });
});
