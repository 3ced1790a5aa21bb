import assert from 'node:assert/strict';
import { NO_MATCH } from '../../../activities/reading/formats/text/slot';
import { UpdateTemplate } from '../../../activities/reading/formats/json/update-template';
import { MAX_RECORD_BYTES } from '../../../activities/reading/limits';
import { TextWindow } from '../../../activities/reading/formats/text/text-window';
import { BatchBuilder, eventsOf } from '../../../activities/reading/records/record-batch';
import { readAll } from './read-all';
import { AT, indented, line, updateEvent } from './samples';

/** The event that a template learned from `example` reads from `record`, or null where it does not fit. */
function readAfter(example: string, record: string) {
  const template = new UpdateTemplate();
  template.offer(new TextWindow(Buffer.from(example)), 0, updateEvent());
  const batch = new BatchBuilder();
  return template.read(new TextWindow(Buffer.from(record)), 0, MAX_RECORD_BYTES, batch) === NO_MATCH
    ? null
    : eventsOf(batch.finish())[0];
}

describe('the fast path', () => {
  it('keeps apart the ids of a large fleet, when it meets them again too', async () => {
    const ids = Array.from({ length: 6000 }, (_, n) => (n % 100 === 0 ? `Köln-${n}` : `bus-${n}`));
    const { events } = await readAll([...ids, ...ids].map((id) => line(id)).join('\n'));
    assert.deepEqual(
      events.map(({ id }) => id),
      [...ids, ...ids],
    );
  });

  const writers: Record<string, (id: string) => string> = {
    compact: line,
    indented,
    spaced: (id) => line(id).replaceAll('":', '": ').replaceAll(',', ', '),
    'extra fields': (id) => `{"seq":${id},"note":"n${id}","ok":true,${line(id).slice(1)}`,
    'epoch times': (id) => line(id).replaceAll(`"${AT}"`, '1559413030.101'),
    offsets: (id) => line(id).replaceAll(AT, '2019-06-01 20:17:10.101999+02:00'),
    'unquoted ids': (id) => line(id).replace(`"${id}"`, id),
  };
  for (const [name, write] of Object.entries(writers)) {
    it(`takes ${name}`, () => assert.deepEqual(readAfter(write('1'), write('234')), updateEvent('234')));
  }

  it('leaves every doubtful value to the general path', () => {
    const records = [line(''), line('x'.repeat(256)), line('a"b')];
    for (const lat of ['91', '052', '52.', '-', '5e1']) records.push(line().replace('52.45133', lat));
    for (const at of ['2019-02-30T12:00:00Z', '0999-01-01T12:00:00Z', '2019-06-01T24:00:01Z', '201906011817']) {
      records.push(line().replace(AT, at));
    }
    for (const record of records) assert.equal(readAfter(line(), record), null, record);
  });

  it('learns nothing from a record with a repeated field', () => {
    const twice = (first: string) => line().replace('"id"', `"id":"${first}","id"`);
    assert.equal(readAfter(twice('v1'), twice('v2')), null);
  });

  it('keeps apart ids with the same hash', () => {
    const template = new UpdateTemplate();
    template.offer(new TextWindow(Buffer.from(line())), 0, updateEvent());
    const ids = ['Aa', 'BB', 'Aa', 'Aaa'];
    const batch = new BatchBuilder();
    for (const id of ids) template.read(new TextWindow(Buffer.from(line(id))), 0, MAX_RECORD_BYTES, batch);
    const events = eventsOf(batch.finish());
    assert.deepEqual(
      events,
      ids.map((id) => updateEvent(id)),
    );
  });
});
