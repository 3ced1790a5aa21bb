import assert from 'node:assert/strict';
import { isTable } from '../../../activities/reading/formats/csv';
import { sampleFile } from '../../../activities/reading/sample-file';
import { fileOf, outlineOf, readMapped } from './read-all';

const NOON = '2024-03-02T12:00:00.000Z';
const FIX = ['412', NOON, 48.21234, 16.31234];
const NUMBERS = { vehicle: '#1', time: '#2', lat: '#3', lng: '#4' };
const SPLIT_TIME = { vehicle: '#1', time: ['#2', '#3'], lat: '#4', lng: '#5' };
const ROW = '412,2024-03-02 12:00:00,48.21234,16.31234';
const read = (text, fields) => readMapped(fileOf(text, 'vehicle=412/file'), { files: [{ fields }] });
const outline = async (text, fields: object = NUMBERS) => outlineOf(await read(text, fields));
const sample = (text) => sampleFile(fileOf(text));
const lines = (...rows) => `${rows.join('\n')}\n`;

describe('a table with no heading', () => {
  const FORMS = {
    commas: [ROW, NUMBERS],
    'commas and spaces': [ROW.replaceAll(',', ', '), NUMBERS],
    'padded bars': [ROW.replaceAll(',', ' | '), NUMBERS],
    tabs: [`${ROW.replaceAll(',', '\t')}\t1.5 km, or 2.5 km`, NUMBERS],
    'semicolons and decimal commas': [ROW.replaceAll(',', ';').replaceAll('.', ','), NUMBERS],
    'a list of numbers in a cell': [`${ROW.replaceAll(',', ';')};1,2,3,4,5,6,7,8,9`, NUMBERS],
    spaces: [ROW.replaceAll(',', ' '), SPLIT_TIME],
    'runs of spaces': [`  ${ROW.replaceAll(',', '    ')}  `, SPLIT_TIME],
    'spaces and decimal commas': ['412 1709380800 48,21234 16,31234', NUMBERS],
    'spaces and quotes': ['"412" "2024-03-02 12:00:00" 48.21234 16.31234 "Mill Road, 5"', NUMBERS],
    'a time in brackets': ['[2024-03-02 12:00:00] 412 48.21234 16.31234', { ...NUMBERS, time: '#1', vehicle: '#2' }],
  };
  for (const [name, [row, fields]] of Object.entries(FORMS)) {
    it(`is read and sampled with ${name}, from its first row on`, async () => {
      for (const count of [1, 3]) {
        const text = Array(count).fill(row).join('\r\n');
        assert.deepEqual(await outline(text, fields as object), Array(count).fill(FIX));
        const { format, records } = await sample(text);
        assert.deepEqual([format, records.length, records[0][fields['vehicle']]], ['CSV', count, '412']);
      }
    });
  }

  it('keeps a point in one cell', async () => {
    for (const [mark, point] of [
      [';', 'POINT(41.88 12.48)'],
      [' ', 'POINT(41.88 12.48)'],
      [' ', 'POINT (41.88 12.48)'],
      [';', '41.88,12.48'],
    ]) {
      assert.deepEqual((await sample(`${NOON}${mark}${point}`)).records, [{ '#1': NOON, '#2': point }]);
    }
  });

  it('takes a first id that opens with # for an id', async () => {
    const text = lines(`#A${ROW}`, ROW);
    assert.deepEqual(await outline(text), [['#A412', ...FIX.slice(1)], FIX]);
    assert.equal((await sample(text)).records[0]['#1'], '#A412');
  });

  it('passes over titles and a heading, also where files are joined', async () => {
    const TOPS = [
      ['Track log', 'WGS 84', 'Height is in feet', 'Spare 3', '0,2,255,A track,0,0,2,8421376', '0'],
      ['# written 2024-03-02 12:00:00', '-----'],
      ['From:,2024-03-02 00:00', 'Fleet report,,,'],
      ['Report,2024-03-02', 'Bus,Time,Lat,Lng'],
      ['0,1,2,3'],
    ];
    for (const top of TOPS) {
      assert.deepEqual(await outline(lines(...top, ROW)), [FIX], top[0]);
      assert.deepEqual(await outline(lines(...top, ROW, ...top, ROW)), [FIX, FIX], top[0]);
      assert.equal((await sample(lines(...top, ROW))).records.length, 1, top[0]);
    }
  });

  it('rejects a broken first record, beneath titles too', async () => {
    const BROKEN = [
      ...[3, 7, 20, 27].map((end) => ROW.slice(0, end)),
      ...[6, 20, 26, 35].map((start) => ROW.slice(start)),
      '412,soon,north,east',
      '7,soon,48.2,16.3',
      `"${ROW}`,
      ROW.replaceAll(',', ';'),
    ];
    for (const row of BROKEN) {
      const { events, rejects } = await read(lines(row, ROW, ROW), NUMBERS);
      assert.deepEqual([events.length, rejects.map(({ line }) => line)], [2, [1]], row);
    }
    assert.deepEqual(await outline(lines('Track log', '412,2024-03', ROW)), [FIX, '2 invalid_row']);
    assert.deepEqual(await outline(lines('Bus,Time,Lat,Lng', 'none today', ROW)), [FIX, '2 invalid_row']);
  });

  it('gives nothing if it is empty, and rejects what is no table', async () => {
    for (const text of ['', '\n \n', 'Bus,Time,Lat,Lng\n']) assert.deepEqual(await outline(text), []);
    assert.deepEqual(await outline('Try again later\n'), ['1 invalid_row']);
    assert.deepEqual(await outline(ROW.slice(0, 26)), ['1 invalid_row']);
  });

  it('says which columns it has, where the mapping names another', async () => {
    await assert.rejects(outline(lines(ROW, ROW), { ...NUMBERS, lng: '#7' }), /no column "#7".*"#1" to "#4"/);
    await assert.rejects(outline(lines(ROW, ROW), { lat: 'lat' }), /seems to have no heading/);
  });

  it('notes a first record that the mapping takes for the heading', async () => {
    const fields = { vehicle: '412', time: '2024-03-02 12:00:00', lat: '48.21234', lng: '16.31234' };
    assert.deepEqual((await read(lines(ROW, ROW), fields)).notes, { heading_is_data: ROW.replaceAll(',', ', ') });
    assert.deepEqual((await read(lines('0,1,2,3', ROW), { vehicle: '0', time: '1', lat: '2', lng: '3' })).notes, {});
  });

  it('is told from prose and from logs', () => {
    const TEXTS = [
      'This folder holds the tracks of 12 vans.\nThey were taken on 2024-03-02 at 12:00, in town.\n',
      '2024-03-02 12:00:00 INFO the job took 1.5 of 2.5 seconds\n',
      'Hello, world\nGood bye, world\n',
    ];
    for (const text of TEXTS) assert.equal(isTable(Buffer.from(text)), false, text);
  });
});

describe('a table with a heading', () => {
  const NAMES = { vehicle: 'bus', time: 'time', lat: 'lat', lng: 'lng' };

  it('may have spaces between its values', async () => {
    const row = ROW.replaceAll(',', '   ');
    const FORMS = [
      ['bus day time lat lng', { ...NAMES, time: ['day', 'time'] }],
      ['# bus day time lat lng', { ...NAMES, time: ['day', 'time'] }],
      ['bus time lat lng', NAMES],
      ['Bus No   GPS time   lat   lng', { ...NAMES, vehicle: 'Bus No', time: 'GPS time' }],
    ] as const;
    for (const [heading, fields] of FORMS) {
      const text = lines('Positions of the whole fleet on one day', heading, row, row);
      assert.deepEqual(await outline(text, fields), [FIX, FIX], heading);
      assert.deepEqual(await outline(text, SPLIT_TIME), [FIX, FIX], heading);
      assert.deepEqual((await sample(text)).headings, Object.values(fields).flat());
    }
  });

  it('rejects an aligned row with a gap among its mapped columns', async () => {
    const text = lines(
      'bus time       lat      lng      speed dir  note',
      '412 1709380800 48.21234 16.31234 30.5  90.5 Mill Road',
      '412 1709380800                   30.5  90.5 depot',
      '412 1709380800          16.31234 30.5  90.5 depot',
      '412 1709380800 48.21234 16.31234 30.5',
    );
    assert.deepEqual(await outline(text, NAMES), [FIX, FIX, '3 invalid_row', '4 invalid_row']);
  });

  it('gives a column with no name of its own by its number', async () => {
    const text = lines('bus,,deg,deg,', `${ROW},`);
    assert.deepEqual((await sample(text)).headings, ['bus', '#2', '#3', '#4']);
    assert.deepEqual(await outline(text, { ...NUMBERS, vehicle: 'bus' }), [FIX]);
  });

  it('may have numbers among its names', async () => {
    const { records } = await sample(lines('bus,time,lat,lng,1,2', `${ROW},0,1`));
    assert.deepEqual([records.length, records[0].lat, records[0][2]], [1, '48.21234', '1']);
  });

  it('passes over totals and empty rows, also where the path gives the vehicle', async () => {
    const text = lines('note,time,lat,lng', ROW, ',,,', 'Total,,,', 'Total:,02:10:00,,');
    const found = await read(text, { ...NAMES, vehicle: 'vehicle' });
    assert.deepEqual([outlineOf(found), found.records], [[FIX], 1]);
  });

  it("reads Spark's escapes wherever they stand, and the standard's backslashes", async () => {
    const NOTES = [
      '"a" b',
      'a "b"',
      '"',
      '""',
      'a", b',
      'a",',
      '","',
      '{"a":"b","c":["d,e",""]}',
      'a\\',
      'a\\"',
      '\\",',
    ];
    const spark = (note) => `"${note.replace(/["\\]/g, '\\$&')}"`;
    const standard = (note) => `"${note.replaceAll('"', '""')}"`;
    for (const write of [spark, standard]) {
      const cells = [...NOTES, 'a "b"\nc'].map(write);
      const FILES = [
        lines('note,bus,time,lat,lng', ...cells.map((cell) => `${cell},${ROW}`)),
        lines('bus,time,lat,lng,note', ...cells.map((cell) => `${ROW},${cell}`)),
        lines('a,bus,time,lat,lng,b', ...cells.map((cell, n) => `${cell},${ROW},${cells.at(-n)}`)),
      ];
      for (const text of FILES) assert.deepEqual(await outline(text, NAMES), Array(cells.length).fill(FIX), text);
    }
    const { records } = await sample(lines('bus,time,lat,lng,note', `${ROW},${spark(NOTES[7])}`));
    assert.equal(records[0].note, NOTES[7]);
  });

  it('puts up with commas after the last mapped column', async () => {
    const TABLES = [
      ['bus,time,lat,lng,address', `${ROW},Mill Road, 5, Westfield`],
      ['bus,time,lat,lng,speed,address', `${ROW},30.5,Mill Road, Westfield`],
      ['bus,time,lat,lng,inputs', `${ROW},1,0,1`],
      ['bus,time,speed,lat,lng,height,address', `412,${NOON},3.5,48.21234,16.31234,120.5,Mill Road, 5`],
      ['time,lat,lng,bus,address', `${NOON},48.21234,16.31234,412,Mill Road, Westfield`],
    ];
    for (const [heading, row] of TABLES) {
      assert.deepEqual(await outline(lines(heading, row, row), NAMES), [FIX, FIX], row);
      const { headings, records } = await sample(lines(heading, row, row));
      assert.deepEqual([headings, records.map(({ lng }) => lng)], [heading.split(','), ['16.31234', '16.31234']]);
    }
  });

  it('rejects a row whose mapped cells may have shifted', async () => {
    const TABLES = [
      ['time,bus,address,lat,lng,speed', `${NOON},412,Mill Road, 5,48.2,16.3,30`],
      ['time,bus,address,lat,lng,note', `${NOON},412,Mill Road, 5,48.2,16.3,`],
      ['time,bus,address,speed,lat,lng,note', `${NOON},412,Mill Road, West,30.5,48.21234,16.31234,x`],
      ['time,bus,address,lat,lng,note', `${NOON},412,Mill Road, 5, 7,,,x`],
      ['time,bus,metres,lat,lng,note', `${NOON},412,1,034.5,48.2,16.3,x`],
      ['bus,time,lat,lng', `412,${NOON},48,2,16,3`],
      ['bus,time,lat,lng,a,b', `412,${NOON},48,2,16,3,,`],
      ['bus,time,lat,lng,note', `412,${NOON},48.2,16,3,x`],
      ['bus,time,lat,lng,note', '412,2024-03-02 12:00:00,5,48.2,16.3,x'],
      ['bus,time,lat,lng,note', `Smith, John,${NOON},48.2,16.3,x`],
      ['time,lat,lng,bus,note', `${NOON},48.2,16.3,Smith, John,x`],
      ['time,lat,lng,bus,note', `${NOON},48.2,16.3,Van 1, north,x`],
      ['time,lat,lng,address,bus,note', `${NOON},48.2,16.3,Mill Road, 5,412,x`],
      ['bus,time,lat,lng', ROW + ROW],
    ];
    for (const [heading, row] of TABLES) {
      assert.deepEqual(await outline(lines(heading, row), NAMES), ['2 invalid_row'], row);
    }
  });

  it('reads rows that all end in a delimiter', async () => {
    const row = `412,${NOON},3.5,48.2,16.3,120.5,`;
    const fix = ['412', NOON, 48.2, 16.3];
    assert.deepEqual(await outline(lines('bus,time,speed,lat,lng,height', row, row), NAMES), [fix, fix]);
  });

  it('passes a long cell on to the sample', async () => {
    const line = JSON.stringify(Array(5000).fill([16.31234, 48.21234]));
    const { records } = await sample(lines('bus,time,line', `412,1709380800,"${line}"`));
    assert.deepEqual(records, [{ bus: '412', time: '1709380800', line }]);
  });
});
