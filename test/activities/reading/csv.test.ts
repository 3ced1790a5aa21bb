import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { fileOf, outlineOf, readAll, readMapped } from './read-all';

const FIELDS = { vehicle: 'Bus No', time: 'Time', lat: 'Lat', lng: 'Lng' };
const positions = (entry = {}, top = {}) => ({ ...top, files: [{ holds: 'positions', fields: FIELDS, ...entry }] });
const HEAD = 'Bus No,Time,Lat,Lng,Note';
const NOON = '2024-03-02T12:00:00.000Z';
const row = (id, note = '') => `${id},${NOON},52.45,-13.46,${note}`;
const fix = (id) => [id, NOON, 52.45, -13.46];
const outline = async (file, settings = positions()) => outlineOf(await readMapped(file, settings));

describe('CSV', () => {
  const IDS = ['007', '7', 'Köln'];
  const lines = [HEAD, ...IDS.map((id) => row(id))];
  const text = `${lines.join('\n')}\n`;
  const FORMS = {
    commas: text,
    'no last line end': text.trim(),
    CRLF: text.replaceAll('\n', '\r\n'),
    CR: text.replaceAll('\n', '\r'),
    tabs: text.replaceAll(',', '\t'),
    pipes: text.replaceAll(',', '|'),
    'semicolons and decimal commas': text.replaceAll(',', ';').replace(/(52|13)\./g, '$1,'),
    'quoted decimal commas': text.replace(/(52|-13)\.(\d+)/g, '"$1,$2"'),
    'every cell quoted': text.replace(/[^,\n]+/g, '"$&"'),
    'padded cells': text.replaceAll(',', ' , '),
    'a title and a hint for Excel': `sep=,\nFleet report,,,,\n"Of 2 March, 2024"\n\n${text}`,
    'empty rows': text.replaceAll('\n', '\n\n,,,,\n \n'),
    'another spelling of the headings': text.replace(HEAD, ' BUS_NO ,time\u00a0,LAT,lng,note'),
    'a heading as a comment': `# ${text}`,
    'quoted line breaks': text.replaceAll(',\n', ',"a, ""b""\r\n\nc"\n'),
    'quotes escaped by backslashes': text.replaceAll(',\n', ',"a \\"b\\""\n'),
    'empty cells left out at the end': text.replaceAll(',\n', '\n'),
    'a column with no heading': text.replace('Note', '').replaceAll('46,', '46,x'),
    'files joined, with other orders': `${lines[0]}\n${lines[1]}\n\ufeffLng,Lat,Time,Bus No\n-13.46,52.45,${NOON},7\n${HEAD}\n${lines[3]}`,
    'ids kept from a spreadsheet': text.replace('007', '="007"'),
    'a byte-order mark and Ctrl-Z': `\ufeff${text}\x1a`,
    'UTF-16': iconv.encode(text, 'utf-16le', { addBOM: true }),
    'Windows-1252': iconv.encode(text, 'windows-1252'),
    gzip: gzipSync(text),
  };
  for (const [name, file] of Object.entries(FORMS)) {
    it(`reads ${name}, however the chunks are cut`, async () => {
      for (const chunkBytes of [1, 7, Infinity]) {
        assert.deepEqual(await outline(fileOf(file, 'file', chunkBytes)), IDS.map(fix));
      }
    });
  }

  it('finds nothing in a file with no rows', async () => {
    for (const file of ['', '\r\n', HEAD, `${HEAD}\n,,,,\n`]) assert.deepEqual(await outline(file), []);
  });

  it('keeps the spaces of a quoted id', async () => {
    assert.deepEqual(await outline([HEAD, row('" a "'), row(' a ')].join('\n')), [fix(' a '), fix('a')]);
  });

  it('takes a missing position for no fix, and no error', async () => {
    const rows = [',', '0,0', 'NaN,NaN', 'n/a,1', '\\N,NULL'].map((place) => `a,${NOON},${place},`);
    assert.deepEqual(await outline([HEAD, ...rows].join('\n')), Array(5).fill(['a', NOON]));
  });

  it('rejects each bad row with its line, and loses no other', async () => {
    const rows = [
      row('a', '"two\nlines"'),
      `b,${NOON},52,45,-13,46,`,
      `b,${NOON}`,
      `b,${NOON},91,0,`,
      'b,soon,1,1,',
      'b,2024-03-02,1,1,',
      'b,,1,1,',
      row(''),
      row('1.23457E+14'),
      row('c'),
    ];
    const codes =
      'invalid_row invalid_row invalid_location invalid_time invalid_time missing_field missing_field invalid_id';
    const read = await readMapped([HEAD, ...rows].join('\n'), positions());
    assert.deepEqual(outlineOf(read), [fix('a'), fix('c'), ...codes.split(' ').map((code, n) => `${n + 4} ${code}`)]);
    assert.equal(read.records, rows.length);
    assert.equal(read.rejects[2].content, rows[3]);
  });

  it('lets a quote that is never closed swallow no row', async () => {
    for (const last of ['', '"Elm St"', 'a 12"']) {
      const file = [HEAD, row('x', '"Main St'), row('a'), row('b', last), ''].join('\n');
      assert.deepEqual(await outline(file), [fix('a'), fix('b'), '2 invalid_row']);
    }
  });

  it('rejects a last row that is cut off within a number, and a row above the heading', async () => {
    assert.deepEqual(await outline([row('x'), HEAD, row('a'), row('x').slice(0, -2)].join('\n')), [
      fix('a'),
      '1 invalid_row',
      '4 invalid_row',
    ]);
  });

  it('rejects a row over the limit, and goes on', async () => {
    const file = [HEAD, row('x', 'y'.repeat(50_000)), row('a')].join('\n');
    assert.deepEqual(outlineOf(await readMapped(file, positions(), { maxRecordBytes: 200 })), [
      fix('a'),
      '2 too_large',
    ]);
  });

  it('fails a file that lacks a column or has it twice, and names the near match', async () => {
    await assert.rejects(outline(`Report\n${text.replace('Lat', 'Latitude')}`), {
      name: 'UnreadableFileError',
      message: /no column "Lat".*fields.lat.*Did you mean "Latitude"\?/,
    });
    await assert.rejects(outline(text.replace('Note', 'Lat')), { message: /two columns named "Lat"/ });
  });

  it('takes a column from a folder, as Spark writes it', async () => {
    const file = fileOf(`Time,Lat,Lng\n${NOON},52.45,-13.46\n`, 'date=2024-03-02/Bus No=K%C3%B6ln%2F7/part-0.csv');
    assert.deepEqual(await outline(file), [fix('Köln/7')]);
  });

  it('says of each line that it needs a mapping, where it has none', async () => {
    const { rejects } = await readAll(text);
    assert.deepEqual(new Set(rejects.map(({ code }) => code)), new Set(['other_form']));
    assert.equal(rejects.length, lines.length);
    assert.match(rejects[0].reason, /looks like CSV.*fleetmeter init/);
  });

  describe('in a code page', () => {
    const NAMES = { 'windows-1251': 'Автобус', gbk: '鲁A123', 'euc-kr': '서울70사', shift_jis: '表ソ1' };
    for (const [encoding, id] of Object.entries(NAMES)) {
      it(`reads ${encoding}, and UTF-8 under the same entry`, async () => {
        for (const saved of [encoding, 'utf-8']) {
          const file = fileOf(iconv.encode(`${HEAD}\n${row(id)}\n`, saved), 'file', 1);
          const read = await readMapped(file, positions({ encoding }));
          assert.deepEqual([outlineOf(read), read.notUtf8], [[fix(id)], false]);
        }
      });
    }

    it('tells of an id that is not UTF-8, and not of a note', async () => {
      const notUtf8 = async (line) =>
        (await readMapped(iconv.encode(`${HEAD}\n${line}`, 'cp1251'), positions())).notUtf8;
      assert.deepEqual([await notUtf8(row('Автобус')), await notUtf8(row('a', 'Автобус'))], [true, false]);
    });

    it('rejects an id that the code page cannot read', async () => {
      const file = Buffer.from(`${HEAD}\n${row('\xff\xff')}`, 'latin1');
      assert.deepEqual(await outline(file, positions({ encoding: 'euc-kr' })), ['2 invalid_text']);
    });
  });

  describe('of breaks and periods', () => {
    const read = (holds, fields, ...rows) =>
      readMapped(rows.join('\n'), { timezone: 'Europe/Berlin', files: [{ holds, fields, dates: 'day-first' }] });
    const times = ({ events }) =>
      events.map(({ kind, atMs }) => `${kind} ${new Date(atMs).toISOString().slice(5, 16)}`);

    it('gives a begin and an end for one record, and a begin alone where the finish is empty', async () => {
      const rows = [
        'a,02/03/2024 12:00,02/03/2024 12:30',
        'a,02/03/2024 15:00,',
        'a,02/03/2024 23:50,02/03/2024 00:10',
      ];
      const found = await read('breaks', {}, 'vehicle,start,finish', ...rows);
      assert.deepEqual(times(found), ['break_begin 03-02T11:00', 'break_end 03-02T11:30', 'break_begin 03-02T14:00']);
      const [first, second, third] = found.events.map(({ breakId }) => breakId);
      assert.deepEqual([first === second, first === third], [true, false]);
      assert.deepEqual([found.records, found.rejects.map(({ code }) => code)], [3, ['invalid_break']]);
    });

    it('joins a date and a clock, also over midnight and a change of the clocks', async () => {
      const fields = { start: ['Day', 'From'], finish: ['Day', 'To'] };
      const found = await read('breaks', fields, 'vehicle,Day,From,To', 'a,30.03.2024,23:50,04:10');
      assert.deepEqual(times(found), ['break_begin 03-30T22:50', 'break_end 03-31T02:10']);
    });

    it("creates periods, each in its row's organization or else the default", async () => {
      const rows = ['p,2024-03-02 06:00,2024-03-02 14:00,north', 'p,2024-03-02,2024-03-03,', 'p,2024-03-02,,'];
      const { events, rejects } = await read('periods', { organization: 'org' }, 'id,start,finish,org', ...rows);
      assert.deepEqual(
        events.map(({ kind, organizationId, startMs, finishMs }) => [kind, organizationId, startMs, finishMs]),
        [
          ['create', 'north', Date.UTC(2024, 2, 2, 5), Date.UTC(2024, 2, 2, 13)],
          ['create', 'default', Date.UTC(2024, 2, 1, 23), Date.UTC(2024, 2, 2, 23)],
        ],
      );
      assert.deepEqual(
        rejects.map(({ reason }) => reason),
        ['finish is missing'],
      );
    });
  });
});
