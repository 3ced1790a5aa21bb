import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { readSheet } from 'read-excel-file/node';
import { toCsv, toJson } from '../../scripts/export/to-text';
import { toXlsx } from '../../scripts/export/to-xlsx';
import { cutAtAntimeridian } from '../../scripts/export/track-features';

const FORMULAS = ['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', '\r=1'];
const TEXTS = [
  ...['a,"b', 'a;=1', 'two\nlines', 'a\rb', ' padded ', '007', '</script><img src=x>&amp;', 'Zoë 🚌'],
  ...['\u001b[2J\u0007\u007f\u009b', '\u202eabc', '\uffff', '_x0041_', '_x005F_x0041_', '_x0041\u0001'],
];
const AT = new Date('2019-06-01T18:17:10.101Z');
const tableOf = (rows) => ({ name: 'things', columns: ['id', 'lng', 'start', 'none'], pages: () => [[], rows] });
const rowsOf = (ids) => ids.map((id) => [id, -70.123456789, AT, null]);
const ROWS = rowsOf([...FORMULAS, ...TEXTS]);
const readBack = async (table) => readSheet(await buffer(Readable.from(toXlsx(table))), { trim: false });

describe('export formats', () => {
  it('CSV guards text that is a formula, and nothing else', async () => {
    const csv = await text(toCsv(tableOf(ROWS), { terminal: false }));
    const ids = [...FORMULAS.map((formula) => `'${formula}`), ...TEXTS];
    assert.deepEqual(
      parse(csv, { record_delimiter: ['\n', '\r'] }).slice(1),
      ids.map((id) => [id, '-70.123456789', AT.toISOString(), '']),
    );
  });

  it('CSV spells out control characters for a terminal', async () => {
    assert.doesNotMatch(await text(toCsv(tableOf(ROWS), { terminal: true })), /[^\P{Cc}\n]|\u202e/u);
  });

  it('JSON keeps text as it is, with no raw control character', async () => {
    const json = await text(toJson(tableOf(ROWS)));
    assert.deepEqual(JSON.parse(json).map(Object.values), JSON.parse(JSON.stringify(ROWS)));
    assert.doesNotMatch(json, /[^\P{Cc}\n]|\u202e/u);
  });

  it('Excel gets text as text, and real numbers and dates', async () => {
    const [heading, ...rows] = await readBack(tableOf(ROWS));
    assert.deepEqual(heading, ['id', 'lng', 'start', 'none']);
    assert.deepEqual(
      rows.map((row) => row.toSpliced(2, 1)),
      ROWS.map((row) => row.toSpliced(2, 1)),
    );
    // A date is a fraction of a day, which this reader rounds down.
    assert.ok(rows[0][2] instanceof Date && Math.abs(rows[0][2] - AT) <= 1);
  });

  it('Excel gets a date before its calendar as text', async () => {
    const [, row] = await readBack(tableOf([['a', 1, new Date('1800-01-01'), null]]));
    assert.equal(row[2], '1800-01-01T00:00:00.000Z');
  });

  it('Excel refuses one row too many, before the first byte', async () => {
    const pages = () => Array(1024).fill(rowsOf(Array(1024).fill('a')));
    await assert.rejects(toXlsx({ ...tableOf([]), pages }).next(), /more than the 1,048,575 rows .* --format csv/);
  });

  it('Excel reads no further than its reader takes, and stops with it', async () => {
    let passes = 0;
    let pagesRead = 0;
    function* pages() {
      passes++;
      for (pagesRead = 0; pagesRead < 300; pagesRead++) yield rowsOf([randomBytes(15_000).toString('hex')]);
    }
    const bytes = toXlsx({ ...tableOf([]), pages });
    await bytes.next();
    for (let before = -1; before !== pagesRead; await sleep(100)) before = pagesRead;
    await bytes.return(undefined);
    assert.equal(passes, 2);
    assert.ok(pagesRead < 200, `${pagesRead} pages were read for a reader that took nothing.`);
  });

  it('Excel passes on a failure to read', async () => {
    let passes = 0;
    function* pages() {
      yield ROWS;
      if (++passes === 2) throw new Error('The connection was lost.');
    }
    await assert.rejects(readBack({ ...tableOf([]), pages }), /connection was lost/);
  });

  it('GeoJSON lines are cut at the antimeridian', () => {
    const cut = (line) => JSON.stringify(cutAtAntimeridian(JSON.parse(line)));
    assert.equal(cut('[[179,10],[-177,14]]'), '[[[179,10],[180,11]],[[-180,11],[-177,14]]]');
    assert.equal(
      cut('[[-179,0],[179,2],[-179,4]]'),
      '[[[-179,0],[-180,1]],[[180,1],[179,2],[180,3]],[[-180,3],[-179,4]]]',
    );
    assert.equal(cut('[[179,0],[-180,1],[179,2]]'), '[[[179,0],[180,1],[179,2]]]');
    assert.equal(cut('[[180,0],[-180,1],[-179,2]]'), '[[[180,0],[180,1]],[[-180,1],[-179,2]]]');
    assert.equal(cut('[[180,0],[-179,1]]'), '[[[-180,0],[-179,1]]]');
    assert.equal(cut('[[-1,0],[1,0]]'), '[[[-1,0],[1,0]]]');
  });
});
