import assert from 'node:assert/strict';
import { parseMappedTime } from '../../../activities/reading';
import { zoneNamed } from '../../../activities/time';

function read(value, dates = null) {
  const time = parseMappedTime(value, 'time', { zone: zoneNamed('America/Chicago'), dates });
  return typeof time === 'number' ? new Date(time).toISOString() : `${time.code}: ${time.reason}`;
}

describe("a mapped file's times", () => {
  it('reads each spelling, in the zone unless it has its own', () => {
    const spellings = [
      ...['2024-03-25 13:17:10', '2024-03-25T18:17:10Z', '2024-03-25 19:17:10+01', '2024/3/25 1:17:10 PM'],
      ...['25/03/2024 13:17:10', '3/25/2024 1:17:10\u202fpm', '25.03.2024, 13.17.10', '25-Mar-24 13:17:10'],
      ...['March 25, 2024 at 1:17:10 p.m.', 'Mon, 25 Mar 2024 18:17:10 GMT', '25/Mar/2024:19:17:10 +0100'],
      ...['Mon Mar 25 2024 19:17:10 GMT+0100 (Central European Time)', '20240325131710', 20240325131710],
      ...['1711390630', '1711390630,0', 1711390630000, '1711390630000999', '1711390630000999999', '1.71139063e+18'],
    ];
    for (const value of spellings) assert.equal(read(value), '2024-03-25T18:17:10.000Z', String(value));
  });

  it('reads midnight and noon on a clock of 12 hours, and any minute of an hour that it has met', () => {
    assert.deepEqual(
      ['12:05 AM', '12:05 PM', '12:59:59.1239 PM', '12:00:01,5 PM'].map((clock) =>
        read(`3/25/2024 ${clock}`).slice(11),
      ),
      ['05:05:00.000Z', '17:05:00.000Z', '17:59:59.123Z', '17:00:01.500Z'],
    );
    for (const clock of ['12:60 PM', '12:05:6 PM', '12:0x PM', '13:05 PM']) {
      assert.match(read(`3/25/2024 ${clock}`), /^invalid_time/);
    }
  });

  it('takes the order of day and month from the mapping, and never guesses it', () => {
    assert.equal(read('03/04/24 12:00', 'day-first'), '2024-04-03T17:00:00.000Z');
    assert.equal(read('03/04/24 12:00', 'month-first'), '2024-03-04T18:00:00.000Z');
    assert.match(read('03/04/2024 12:00'), /^ambiguous_time.*set "dates"/);
    assert.match(read('25/03/24 12:00'), /^ambiguous_time/);
    assert.match(read('25/03/2024 12:00', 'month-first'), /does not exist/);
  });

  it('rejects a time that the zone has twice or not at all, and none beside it', () => {
    assert.match(read('2024-11-03 01:00:00'), /^ambiguous_time.*America\/Chicago has twice/);
    assert.match(read('2024-03-10 02:00:00'), /^invalid_time.*America\/Chicago does not have/);
    assert.deepEqual(
      ['2024-11-03 00:59:59', '2024-11-03 02:00', '2024-03-10 01:59:59', '2024-03-10 03:00'].map((time) => read(time)),
      ['2024-11-03T05:59:59.000Z', '2024-11-03T08:00:00.000Z', '2024-03-10T07:59:59.000Z', '2024-03-10T08:00:00.000Z'],
    );
  });

  it('rejects what a spreadsheet has spoilt, and an abbreviated zone', () => {
    assert.match(read('1.71139E+09'), /lost its last digits/);
    assert.match(read('45376.5'), /^ambiguous_time/);
    assert.match(read('3/25/2024 1:17 PM CST'), /^ambiguous_time.*abbreviation/);
  });
});
