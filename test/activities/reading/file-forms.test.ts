import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { readAll } from './read-all';
import { indented, line, updateEvent } from './samples';

const IDS = ['Bus-Köln', '€“Š', 'v3'];
const lines = IDS.map((id) => line(id));
const text = `${lines.join('\n')}\n`;
const zeros = Buffer.alloc(700);

const FORMS: Record<string, Buffer | string> = {
  LF: text,
  CRLF: lines.join('\r\n'),
  CR: lines.join('\r'),
  'a byte-order mark on each line': lines.map((each) => `\ufeff${each}\n`).join(''),
  'Ctrl-Z and NUL padding': `${text}\x1a\0\0\0`,
  'a JSON text sequence': lines.map((each) => `\x1e${each}\n`).join(''),
  'back to back': lines.join(''),
  'comma-separated': lines.join(', '),
  indented: IDS.map((id) => indented(id)).join('\n'),
  'spread over lines with no indent': IDS.map((id) => indented(id, '')).join(''),
  'one array': `[${lines.join()}]`,
  'several arrays': `[${lines[0]}]\n[ ]\n[[${lines[1]}],[\n${lines[2]}\n]]`,
  'Windows-1252': iconv.encode(text, 'windows-1252'),
  'gzip of UTF-16': gzipSync(iconv.encode(text, 'utf-16le', { addBOM: true })),
  'gzip members': Buffer.concat(lines.map((each) => gzipSync(each))),
  'gzip members with zero padding': Buffer.concat(lines.flatMap((each) => [gzipSync(each), zeros])),
  'gzip of gzip': gzipSync(gzipSync(text)),
};
for (const encoding of ['utf-16le', 'utf-16be', 'utf-32le', 'utf-32be']) {
  FORMS[encoding] = iconv.encode(text, encoding, { addBOM: false });
  FORMS[`${encoding} with a byte-order mark`] = iconv.encode(text, encoding, { addBOM: true });
}

describe('the forms of a file', () => {
  for (const [name, file] of Object.entries(FORMS)) {
    it(`reads ${name}, however the chunks are cut`, async () => {
      const expected = { events: IDS.map((id) => updateEvent(id)), rejects: [] };
      for (const chunkBytes of [1, 7, Infinity]) assert.deepEqual(await readAll(file, chunkBytes), expected);
    });
  }

  it('finds nothing in empty files', async () => {
    for (const file of ['', '\n', '\ufeff', '[]', '[]\n\0', Buffer.of(0xff, 0xfe), gzipSync(''), zeros]) {
      assert.deepEqual(await readAll(file), { events: [], rejects: [] });
    }
  });

  it('lets a stray byte garble no other string', async () => {
    const file = Buffer.concat([
      Buffer.from('{"note":"\xc3",', 'latin1'),
      Buffer.from(line('Köln').slice(1) + line('東京')),
    ]);
    assert.deepEqual(await readAll(file), { events: [updateEvent('Köln'), updateEvent('東京')], rejects: [] });
  });

  it('keeps apart the bytes that Windows-1252 leaves unassigned', async () => {
    const { events } = await readAll(Buffer.from(line('\x81') + line('\x8d'), 'latin1'));
    assert.deepEqual(events, [updateEvent('\x81'), updateEvent('\x8d')]);
  });

  it('joins surrogate pairs across chunks of UTF-16, and refuses an id with half of one', async () => {
    const id = '🚌'.repeat(100);
    const file = Buffer.from(line(id).repeat(4) + line('?').replace('?', '\ud83d'), 'utf16le').swap16();
    const { events, rejects } = await readAll(file, 1);
    assert.deepEqual(events, Array(4).fill(updateEvent(id)));
    assert.deepEqual(
      rejects.map(({ code }) => code),
      ['invalid_id'],
    );
  });

  it('keeps the exact digits of unquoted ids', async () => {
    const ids = ['42', '9007199254740993', '1e3', '1.50', '-0'];
    const { events } = await readAll(ids.map((id) => line('?').replace('"?"', id)).join('\n'));
    assert.deepEqual(
      events,
      ids.map((id) => updateEvent(id)),
    );
  });

  it('reads escapes in keys and ids', async () => {
    const { events } = await readAll(line('?').replace('"id":"?"', '"\\u0069d":"K\\u00f6ln\\/ä"'));
    assert.deepEqual(events, [updateEvent('Köln/ä')]);
  });
});
