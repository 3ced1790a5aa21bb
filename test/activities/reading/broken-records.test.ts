import assert from 'node:assert/strict';
import { MAX_NESTING, MAX_RECORD_BYTES } from '../../../activities/reading/limits';
import { readAll } from './read-all';
import { indented, line, updateEvent } from './samples';

/** The ids that load, and the line and code of each reject. */
async function outline(file: string) {
  const { events, rejects } = await readAll(file);
  return [events.map(({ id }) => id).join(), ...rejects.map(({ line, code }) => `${line} ${code}`)];
}

const withExtra = (json: string, id = 'x') => `{"extra":${json},${line(id).slice(1)}`;

describe('broken records', () => {
  for (const [name, write, between] of [
    ['lines', line, '\n'],
    ['records back to back', line, ''],
    ['items of an array', line, ','],
    ['indented records', indented, '\n'],
    ['indented items of an array', indented, ',\n'],
  ] as const) {
    it(`loses nothing else among ${name}, wherever one is cut off`, async () => {
      const victim = write('x').replace('"data"', '"tags":[1,{"a":"}"}],"data"');
      const before = (between.includes(',') ? '[' : '') + write('a') + between;
      for (let length = 1; length < victim.length; length++) {
        const file = before + [victim.slice(0, length), write('b'), write('c')].join(between);
        assert.deepEqual(await outline(file), ['a,b,c', `${before.split('\n').length} invalid_json`], file);
      }
    });
  }

  it('gives one reject for an indented record, whichever of its marks is lost', async () => {
    for (const indent of ['', '  ']) {
      const victim = indented('x', indent);
      const marks = [...victim.matchAll(/[{}",]|: |"data": \{/g)];
      for (const { index, 0: mark } of marks) {
        const file = `${victim.slice(0, index)}${victim.slice(index + mark.length)}\n${indented('b', indent)}`;
        const { events, rejects } = await readAll(file);
        assert.deepEqual([events, rejects.length], [[updateEvent('b')], 1], file);
      }
    }
  });

  it('gives one reject for each bad line, under every kind of line end', async () => {
    const lines = [
      'id,lat',
      '1,2,3',
      '',
      '{"event":"upd',
      '{"event":"upd',
      line('a'),
      '[1,2]',
      '42',
      '[INFO] {x}',
      '{}',
    ];
    const codes = ['1', '2', '4', '5'].map((number) => `${number} invalid_json`);
    const expected = ['a', ...codes, '7 not_an_object', '8 not_an_object', '9 invalid_json', '10 missing_field'];
    for (const end of ['\n', '\r\n', '\r']) assert.deepEqual(await outline(lines.join(end)), expected);
  });

  it('counts each item of an array that is no object', async () => {
    const expected = ['a,b', '1 not_an_object', '1 not_an_object'];
    assert.deepEqual(await outline(`[${line('a')},null,7,${line('b')}]`), expected);
  });

  it('does not take an event quoted in a field of a broken record for a record', async () => {
    assert.deepEqual(await outline(`{"a" 1,"previous":${line('x')}}\n${line('b')}`), ['b', '1 invalid_json']);
  });

  it('refuses a field given twice only where the values differ and matter', async () => {
    const twice = (id, first) => line(id).replace('"lat":', `"lat":${first},"x":1,"x":2,"lat":`);
    const file = [twice('a', 52.45133), twice('x', 1)].join('\n');
    assert.deepEqual(await outline(file), ['a', '2 duplicate_key']);
  });

  it('holds the limits of size and nesting exactly', async () => {
    const sized = (id, bytes) => withExtra(`"${'x'.repeat(bytes - withExtra('""').length)}"`, id);
    const nested = (id, depth) => withExtra('['.repeat(depth - 1) + ']'.repeat(depth - 1), id);
    const records = [sized('a', MAX_RECORD_BYTES), sized('x', MAX_RECORD_BYTES + 1)];
    records.push(nested('b', MAX_NESTING), nested('x', MAX_NESTING + 1), line('c'));
    assert.deepEqual(await outline(records.join('\n')), ['a,b,c', '2 too_large', '4 too_deep']);
  });

  it('says what is wrong and shows the record', async () => {
    const { rejects } = await readAll(`{"on":"Köln\r\n{"lat":N/A}\r\n${line()}`);
    assert.deepEqual(
      rejects.map(({ reason, content }) => [reason, content]),
      [
        ['the record is cut off before its closing brace', '{"on":"Köln'],
        ['the record is not valid JSON: at its byte 8, expected a value but found "N/A}"', '{"lat":N/A}'],
      ],
    );
  });

  it('cuts long content between characters, and shows a NUL', async () => {
    const { rejects } = await readAll(`a\0${'🚌'.repeat(2000)}\n${'東'.repeat(2000)}`);
    assert.deepEqual(
      rejects.map(({ content }) => content),
      [`a␀${'🚌'.repeat(498)}…`, `${'東'.repeat(999)}…`],
    );
  });
});
