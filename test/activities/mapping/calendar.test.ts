import assert from 'node:assert/strict';
import { calendarOf, calendarPeriods, parseMapping } from '../../../activities/mapping';

function periodsOf(timezone, periods, from, to = from) {
  const calendar = JSON.parse(JSON.stringify(calendarOf(parseMapping({ timezone, periods }))));
  return calendarPeriods(calendar, { startMs: Date.parse(from), finishMs: Date.parse(to) }).map(
    ({ id, startMs, finishMs }) =>
      `${id} ${new Date(startMs).toISOString().slice(5, 16)} ${(finishMs - startMs) / 3_600_000}h`,
  );
}
const NIGHT = { name: 'night', start: '22:00', finish: '06:00' };
const DAY = { name: 'day', start: '00:00', finish: '24:00' };

describe('calendar periods', () => {
  it('follow the clocks forward and back', () => {
    assert.deepEqual(periodsOf('Europe/Berlin', [NIGHT], '2024-03-31T00:00Z'), ['2024-03-30-night 03-30T21:00 7h']);
    assert.deepEqual(periodsOf('Europe/Berlin', [NIGHT], '2024-10-27T00:00Z'), ['2024-10-26-night 10-26T20:00 9h']);
  });

  it('go by the weekday of their local start', () => {
    assert.deepEqual(periodsOf('America/Chicago', [{ ...NIGHT, days: ['fri', 'sat'] }], '2024-03-04', '2024-03-12'), [
      '2024-03-08-night 03-09T04:00 8h',
      '2024-03-09-night 03-10T04:00 7h',
    ]);
  });

  it('touch an instant at either end, in the zones furthest from UTC', () => {
    assert.deepEqual(periodsOf('Pacific/Kiritimati', [DAY], '2024-01-01T10:00Z'), [
      '2024-01-01-day 12-31T10:00 24h',
      '2024-01-02-day 01-01T10:00 24h',
    ]);
    assert.deepEqual(periodsOf('Pacific/Pago_Pago', [DAY], '2024-01-02T10:59Z'), ['2024-01-01-day 01-01T11:00 24h']);
  });

  it('leave no gap and no overlap in a year, even where they meet in an hour that changes', () => {
    for (const timezone of ['Europe/Berlin', 'America/Santiago', 'Australia/Lord_Howe']) {
      for (const clock of ['00:00', '02:15']) {
        const calendar = calendarOf(
          parseMapping({ timezone, periods: [{ name: 'day', start: clock, finish: clock }] }),
        );
        const periods = calendarPeriods(calendar, {
          startMs: Date.UTC(2024, 0, 1, 12),
          finishMs: Date.UTC(2024, 11, 31, 12),
        });
        assert.equal(periods.length, 366);
        assert.deepEqual(
          periods.slice(1).map(({ startMs }) => startMs),
          periods.slice(0, -1).map(({ finishMs }) => finishMs),
        );
      }
    }
  });
});
