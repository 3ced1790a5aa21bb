import assert from 'node:assert/strict';
import { parseEvent } from '../../../activities/reading/events/parse-event';
import { isProblem } from '../../../activities/reading/events/problem';
import { AT, update, updateEvent } from './samples';

const period = (event, data) => ({ ...update(), on: 'operating_period', event, data: { id: 'p1', ...data } });
const located = (lat, lng, at: unknown = AT) => update('v1', { lat, lng, at });
const atMs = Date.parse(AT);

describe('parseEvent', () => {
  it('reads an update, whatever the case of its names and its extra fields', () => {
    assert.deepEqual(parseEvent({ ...update(), event: 'UPDATE', on: 'Vehicle', code: 7 }), updateEvent());
  });

  it('keeps a break_id on break events only', () => {
    const data = { id: 'v1', break_id: 7 };
    const expected = { ...updateEvent(), fix: null };
    assert.deepEqual(parseEvent({ ...update(), data }), expected);
    assert.deepEqual(parseEvent({ ...update(), event: 'break_end', data }), {
      ...expected,
      kind: 'break_end',
      breakId: '7',
    });
  });

  it("reads a period's times on a create only", () => {
    const common = { on: 'operating_period', organizationId: 'org', id: 'p1', atMs };
    const created = parseEvent(period('create', { start: AT, finish: AT }));
    assert.deepEqual(created, { ...common, kind: 'create', startMs: atMs, finishMs: atMs });
    const deleted = parseEvent(period('delete', { start: 'soon' }));
    assert.deepEqual(deleted, { ...common, kind: 'delete', startMs: null, finishMs: null });
  });

  it('keeps ids exactly', () => {
    for (const id of [' v1 ', 'V1', 'e\u0301', '🚌', '007', 'x'.repeat(255)]) {
      assert.deepEqual(parseEvent(update(id)), updateEvent(id));
    }
  });

  it('reads quoted coordinates, also with a decimal comma', () => {
    assert.deepEqual(parseEvent(located(' +52.45133', '13,46045')), updateEvent());
  });

  it('takes the equator, the poles and the date line for places', () => {
    assert.deepEqual(parseEvent(located(-0, 180)), { ...updateEvent(), fix: { atMs, lat: 0, lng: 180 } });
    assert.deepEqual(parseEvent(located(-90, 0)), { ...updateEvent(), fix: { atMs, lat: -90, lng: 0 } });
  });

  it('finds no fix and no error where the receiver had no position', () => {
    const records = [update('v1', null), update('v1', {}), located(null, 1), located(1, 1, null), located('0', 0, '')];
    for (const record of records) assert.deepEqual(parseEvent(record), { ...updateEvent(), fix: null });
  });

  const refusals: [record: unknown, code: string, reason: RegExp][] = [
    [null, 'not_an_object', /is null/],
    [[update()], 'not_an_object', /is an array/],
    [{ ...update(), on: 'bicycle' }, 'unknown_event', /on is "bicycle"/],
    [{ ...update(), event: 'create' }, 'unknown_event', /"create", which is not one of update/],
    [{ ...update(), organization_id: null }, 'missing_field', /organization_id is missing/],
    [{ ...update(), data: 'v1' }, 'missing_field', /data is "v1"/],
    [{ ...update(), event: 'break_begin' }, 'missing_field', /data.break_id is missing/],
    [update(''), 'invalid_id', /is empty/],
    [update(true), 'invalid_id', /neither text nor a number/],
    [update('x'.repeat(256)), 'invalid_id', /256 characters/],
    [update('a\0'), 'invalid_id', /NUL/],
    [update('a\ud83d'), 'invalid_id', /half of a Unicode character/],
    [update(2 ** 53), 'invalid_id', /rounded/],
    [update(1.5), 'invalid_id', /respelled/],
    [located(90.001, 1), 'invalid_location', /lat is 90.001, which is outside -90 to 90/],
    [located(1, -181), 'invalid_location', /outside -180 to 180/],
    [located('', 1), 'invalid_location', /lat is "", which is not a number/],
    [located(1, true), 'invalid_location', /lng is true, which is not a number/],
    [located(1, 1, 'soon'), 'invalid_time', /data.location.at is "soon"/],
    [update('v1', [52, 13]), 'invalid_location', /is an array/],
    [update('v1', { lat: 1, lon: 2, at: AT }), 'invalid_location', /"lon" where "lng" is expected/],
    [period('create', { start: AT }), 'missing_field', /data.finish is missing/],
    [period('create', { start: AT, finish: atMs - 1 }), 'invalid_period', /before it starts/],
  ];
  for (const [record, code, reason] of refusals) {
    it(`refuses with ${code}: ${reason.source}`, () => {
      const result = parseEvent(record);
      assert.ok(isProblem(result));
      assert.equal(result.code, code);
      assert.match(result.reason, reason);
    });
  }
});
