import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseTime } from '../../../activities/reading/events/parse-time';
import { isProblem } from '../../../activities/reading/events/problem';
import { MAX_TIME_MS, MIN_TIME_MS } from '../../../activities/time/dates';

const SPELLINGS = {
  '2019-06-01T18:17:10.101Z': [
    '2019-06-01t18:17:10.101z',
    ' 2019-06-01 18:17:10.101 ',
    '2019-06-01T18:17:10,101Z',
    '2019-06-01T18:17:10.101999999999Z',
    '20190601T181710.101Z',
    '2019-06-01 18:17:10.101 UTC',
    '2019-06-01T20:17:10.101+02',
    '2019-06-01T20:17:10.101+0200',
    '2019-06-01 20:17:10.101 +02:00',
    '2019-06-01 20:17:10.101 +0200 CEST',
    '2019-06-01T20:17:10.101+02:00[Europe/Berlin]',
    '2019-06-01T14:47:10.101−03:30',
    '2019-W22-6T18:17:10.101Z',
    '2019W226T181710.101Z',
    '2019-152T18:17:10.101Z',
    '2019/6/1 18:17:10.101',
    1559413030.101,
    1559413030101,
    '1559413030.1009998',
    '1559413030101',
    '1.559413030101e12',
  ],
  '2019-06-01T18:30:00.000Z': ['2019-06-01T18:30', '20190601T1830Z', '2019-06-01T18.5Z', 1559413800],
  '2019-06-01T18:17:10.570Z': ['2019-06-01T18:17:10.57Z'],
  '2019-06-01T00:00:00.000Z': ['2019-06-01', '2019-05-31T24:00:00Z', '2019-06-01T00Z'],
  '2017-01-01T00:00:00.000Z': ['2016-12-31T23:59:60Z', '2017-01-01T00:59:60+01:00', '2016-W52-7'],
  '2020-12-31T00:00:00.000Z': ['2020-366', '2020-W53-4'],
  '1970-01-01T00:00:00.000Z': [0],
};

const REFUSALS: [code: string, reason: RegExp, values: unknown[]][] = [
  ['ambiguous_time', /day or the month/, ['01/06/2019', '1.6.19 12:00', '01-06-2019']],
  ['ambiguous_time', /date or a count/, [20190601, '20190601', '201906011817', 20190601181710]],
  ['ambiguous_time', /seconds, milliseconds or days/, [43617.5, '2019', -1, 5e10]],
  ['ambiguous_time', /abbreviation/, ['2019-06-01 18:17:10 CST']],
  ['invalid_time', /too large/, [1559413030101000, '1e999']],
  ['invalid_time', /does not exist/, ['2019-02-29', '1900-02-29', '2019-13-01', '2019-366', '2019-W53-1']],
  ['invalid_time', /does not exist/, ['2019-06-01T24:00:01', '2019-06-01T12:60', '2019-06-01T12:00:60']],
  ['invalid_time', /does not exist/, ['2019-06-01T12:00+24:00']],
  ['invalid_time', /outside the years/, ['0001-01-01T00:00:00Z', '1000-01-01T00:00+01', '9999-12-31T24:00Z']],
  ['invalid_time', /neither ISO/, ['', 'soon', '0x5CF26900', '2019-06-01 06:17 PM', '2019-06', NaN]],
  ['invalid_time', /not a time/, [true, {}, [1559413030]]],
  ['missing_field', /at is missing/, [null, undefined]],
];

describe('parseTime', () => {
  for (const [instant, spellings] of Object.entries(SPELLINGS)) {
    it(`reads every spelling of ${instant}`, () => {
      for (const spelling of spellings) assert.equal(parseTime(spelling, 'at'), Date.parse(instant), String(spelling));
    });
  }

  for (const [code, reason, values] of REFUSALS) {
    it(`refuses ${JSON.stringify(values)}`, () => {
      for (const value of values) {
        const result = parseTime(value, 'at');
        assert.ok(isProblem(result), String(value));
        assert.equal(result.code, code, result.reason);
        assert.match(result.reason, reason);
      }
    });
  }

  it('agrees with Date over all the years allowed', () => {
    const instants = fc.integer({ min: MIN_TIME_MS, max: MAX_TIME_MS });
    const agrees = fc.property(instants, (ms) => parseTime(new Date(ms).toISOString(), 'at') === ms);
    fc.assert(agrees, { seed: 1, numRuns: 2000, examples: [[MIN_TIME_MS], [MAX_TIME_MS]] });
  });

  it("takes no zone for UTC, whatever the machine's is", () => {
    const before = process.env.TZ;
    process.env.TZ = 'Asia/Kolkata';
    try {
      assert.equal(parseTime('2019-06-01T12:00:00', 'at'), Date.UTC(2019, 5, 1, 12));
    } finally {
      if (before === undefined) delete process.env.TZ;
      else process.env.TZ = before;
    }
  });
});
