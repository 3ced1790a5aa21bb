import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parseMapping } from '../../../activities/mapping';
import { readFile } from '../../../activities/reading/read-file';
import { MissingColumnError } from '../../../activities/reading/records/headings';
import { sampleFile } from '../../../activities/reading/sample-file';
import { fileOf, outlineOf, readAll, readMapped } from './read-all';
import { partsOf, workbookOf, zipOf } from './write-workbook';

const AT = '2024-03-12T09:00:03.000Z';
const DAYS = 45363.375034722223;
const HEAD = ['vehicle', 'time', 'lat', 'lng'];
const row = (id) => [id, new Date(AT), 48.21234, 16.31234];
const fix = (id, at = AT) => [id, at, 48.21234, 16.31234];
const read = (file, fields = {}, top = {}) => readMapped(file, { ...top, files: [{ fields }] });
const outline = async (file, fields = {}, top = {}) => outlineOf(await read(file, fields, top));

const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
const number = (value, style = 0) => `<c s="${style}"><v>${value}</v></c>`;
const PLACE = number(48.21234) + number(16.31234);
/** A sheet with the usual heading, and a row for each pair of an id's cell and a time's. */
const xmlOf = (...rows) =>
  [HEAD.map(text).join(''), ...rows.map((cells) => cells + PLACE)].map((cells) => `<row>${cells}</row>`).join('');
const byHand = (rows, options = {}) => zipOf(partsOf(xmlOf(...rows), options));

describe('a workbook', () => {
  it('gives its rows, with shared or inline strings, and in gzip', async () => {
    for (const isShared of [true, false]) {
      const file = await workbookOf({ A: [HEAD, row('007'), row(412), row(' Köln & co ')] }, undefined, isShared);
      for (const saved of [file, gzipSync(file), fileOf(file, 'file', 7)]) {
        assert.deepEqual(
          await outline(saved),
          ['007', '412', 'Köln & co'].map((id) => fix(id)),
        );
      }
    }
  });

  it("has its times in the mapping's zone, and the vehicle in a sheet's name", async () => {
    const file = readFileSync(join(__dirname, '../../cases/exports/workbook/report.xlsx'));
    const fields = { vehicle: '$sheet', time: 'Time', lat: 'Latitude', lng: 'Longitude' };
    const found = await outline(file, fields, { timezone: 'Australia/Sydney' });
    assert.deepEqual(
      found.find(([id]) => id === 'Van 418'),
      ['Van 418', '2024-03-11T22:00:07.000Z', -33.849974, 150.977013],
    );
    const { headings, records } = await sampleFile(fileOf(file));
    assert.deepEqual([headings, records.length], [['Time', 'Latitude', 'Longitude', 'Speed', '$sheet'], found.length]);
  });

  describe('of several sheets', () => {
    const SUMMARY = [
      ['vehicle', 'time', 'km', 'hours'],
      ['a', new Date(AT), 12.5, 1.25],
      ['b', new Date(AT), 2.5, 0.5],
    ];
    const sheets = {
      Summary: SUMMARY,
      a: [
        ['Route report'],
        ['From:', new Date(AT)],
        [],
        HEAD,
        row('a'),
        HEAD,
        row('a'),
        ['Total', null, null, null, 5],
      ],
      Empty: [],
      Parked: [['Route report'], HEAD],
      b: [['LNG', 'LAT', 'Time', 'Vehicle'], row('b').reverse()],
    };

    it('is read and sampled in each that has the heading, hidden or not', async () => {
      const file = await workbookOf(sheets, (book) => (book.getWorksheet('b')!.state = 'hidden'));
      assert.deepEqual(await outline(file), [fix('a'), fix('a'), fix('b')]);
      assert.deepEqual(await outline(file, { vehicle: '$sheet' }), [fix('a'), fix('a'), fix('b')]);
      const { records } = await sampleFile(fileOf(file));
      assert.deepEqual(
        records.map(({ $sheet, vehicle, time, lat }) => [$sheet, vehicle, String(time), lat]),
        ['a', 'a', 'b'].map((id) => [id, id, AT.slice(0, -1), '48.21234']),
      );
    });

    it('rejects the rows of one whose heading is nearly right, or missing', async () => {
      const slip = [['Report'], ['vehicle', 'time', 'Breite', 'Länge'], row('c')];
      const { events, rejects } = await read(await workbookOf({ ...sheets, Slip: slip, More: [row('d')] }));
      assert.equal(events.length, 3);
      assert.deepEqual(
        rejects.map(({ line, reason }) => `${line} ${reason.split(', which')[0]}`),
        ['3 in the sheet "Slip", there is no column "lat"', '1 in the sheet "More", there is no column "vehicle"'],
      );
    });

    it('fails where none has the heading, and gives nothing where all are empty', async () => {
      const file = await workbookOf({ Notes: [['none']], Data: [['vehicle', 'time', 'Latitude', 'lng'], row('a')] });
      await assert.rejects(read(file), MissingColumnError);
      await assert.rejects(read(file), /no column "lat".*Did you mean "Latitude"\?.*sheet "Data"/);
      await assert.rejects(readAll(file), /workbook that no entry of the mapping matches/);
      assert.deepEqual(await outline(await workbookOf({ Empty: [] })), []);
    });

    it('has columns by number, with a heading or none', async () => {
      const file = await workbookOf({
        Summary: [
          ['vehicle', 'trips', 'km', 'hours'],
          ['a', 3, 12.5, 1.25],
        ],
        a: [['Route report'], row('a'), ['a', 'soon', 1.5, 2.5]],
        b: [HEAD, row('b')],
      });
      const fields = { vehicle: '#1', time: '#2', lat: '#3', lng: '#4' };
      assert.deepEqual(await outline(file, fields), [fix('a'), fix('b'), '3 invalid_time']);
      const { records } = await sampleFile(fileOf(await workbookOf({ a: [[null, ...row('a')]] })));
      assert.deepEqual([records.length, records[0]['#2']], [1, 'a']);
    });
  });

  it('finds a heading beneath a long summary, and gives its rows in batches', async () => {
    const file = await workbookOf({ A: [...Array(700).fill(['a', 1]), HEAD, ...Array(5000).fill(row('a'))] });
    const sizes: number[] = [];
    for await (const { records } of readFile(fileOf(file), parseMapping({ files: [{ fields: {} }] })).batches) {
      sizes.push(records);
    }
    assert.deepEqual(sizes, [4096, 904]);
  });

  it('gives a merged cell to each of its rows', async () => {
    const rows = [
      ['vehicle', 'time', 'Position'],
      [null, null, 'lat', 'lng'],
      row('a'),
      row(null),
      row('b'),
      row(null),
    ];
    const file = await workbookOf({ A: rows }, ({ worksheets: [sheet] }) => {
      for (const range of ['A1:A2', 'B1:B2', 'C1:D1', 'A3:A4']) sheet.mergeCells(range);
    });
    assert.deepEqual(await outline(file), [fix('a'), fix('a'), fix('b'), '6 missing_field']);
    assert.deepEqual((await sampleFile(fileOf(file))).headings, [...HEAD, '$sheet']);
  });

  it('reads every kind of text', async () => {
    const strings = '<si><r><t>東</t></r><r><rPr/><t>京</t></r><rPh><t>とうきょう</t></rPh></si><si><t/></si>';
    const CELLS = {
      東京: '<c t="s"><v>0</v></c>',
      'a b': '<c t="inlineStr"><is><r><t xml:space="preserve">a </t></r><r><t><![CDATA[b]]></t></r></is></c>',
      'a\rb_x000D_': text('a_x000D_b_x005F_x000D_'),
      'van 1': '<c t="str"><f>"van "&amp;1</f><v>van 1</v></c>',
      TRUE: '<c t="b"><v>1</v></c>',
    };
    const file = byHand(
      Object.values(CELLS).map((cell) => cell + text(AT)),
      { strings },
    );
    assert.deepEqual(
      await outline(file),
      Object.keys(CELLS).map((id) => fix(id)),
    );
  });

  it('gives numeric ids as they are shown, and rejects those that have lost digits', async () => {
    const cells = [
      number('412.0'),
      number('3.56938035643809E+14'),
      number(7, 1),
      number(12345, 1),
      number(1234, 2),
      number(412, 3),
      number('8.9014103211118508E+19'),
    ];
    const file = byHand(
      cells.map((cell) => cell + text(AT)),
      { formats: ['000', '"V"000\\-00;@', '0.00'] },
    );
    const ids = ['412', '356938035643809', '007', '12345', 'V012-34', '412'];
    assert.deepEqual(await outline(file), [...ids.map((id) => fix(id)), '8 invalid_id']);
  });

  it('rejects errors and formulas with no result, by their rows', async () => {
    const start = text('a') + text(AT);
    const rows = [
      `<row r="5"><c t="e"><v>#N/A</v></c>${text(AT)}${PLACE}</row>`,
      `<row>${start}<c t="e"><v>#REF!</v></c>${number(1)}</row>`,
      `<row>${start}<c><f>1+1</f><v/></c>${number(1)}</row>`,
      `<row>${start}<c t="e"><v>#N/A</v></c><c t="str"><f>""</f><v></v></c></row>`,
      `<row>${start}<c r="D9"><f>1+1</f><v>2</v></c></row>`,
    ];
    const found = await read(zipOf(partsOf(xmlOf() + rows.join(''))));
    assert.deepEqual(outlineOf(found), [['a', AT], ['a', AT], '5 invalid_id', '6 invalid_location', '7 missing_field']);
    assert.match(found.rejects[2].reason, /^in the sheet "Van", lat is "=1\+1", which is a formula with no result/);
  });

  it('reads prefixed elements, and parts in UTF-16', async () => {
    const parts = Object.entries(partsOf(xmlOf(text('a') + number(DAYS, 1)), { formats: [22] }));
    const saved = parts.map(([name, xml]) => [name, Buffer.from(`\ufeff${xml.replace(/<\/?/g, '$&x:')}`, 'utf16le')]);
    assert.deepEqual(await outline(zipOf(Object.fromEntries(saved))), [fix('a')]);
  });

  describe('with dates', () => {
    const timeOf = async (cell, format, properties = '') => {
      const [found] = await outline(byHand([text('a') + cell], { formats: [format], properties }));
      return typeof found === 'string' ? found : found[1];
    };

    it('knows them by their formats', async () => {
      for (const format of [14, 21, 22, 31, '[$-409]d\\-mmm\\-yy\\ h:mm\\ AM/PM;@', 'YYYY"年"M"月"D"日"', '[h]:mm']) {
        assert.equal(await timeOf(number(DAYS, 1), format), AT, String(format));
      }
      for (const format of [0, 2, '0.0" days"', '[Red]0.0\\h', 'General']) {
        assert.equal(await timeOf(number(DAYS, 1), format), '2 ambiguous_time', String(format));
      }
    });

    it('counts from 1904 where it says so, and reads the strict form', async () => {
      assert.equal(await timeOf(number(DAYS - 1462, 1), 22, 'date1904="true"'), AT);
      assert.equal(await timeOf('<c t="d"><v>2024-03-12T09:00:02.99999997</v></c>', 22, 'date1904="1"'), AT);
    });

    it('keeps milliseconds, and undoes the rounding of seconds', async () => {
      for (const places of [7, 8, 10]) assert.equal(await timeOf(number(DAYS.toFixed(places), 1), 22), AT);
      assert.equal(await timeOf(number((DAYS + 1 / 86_400_000).toFixed(10), 1), 22), AT.replace('000Z', '001Z'));
    });

    it('takes no date or clock alone for the time of a position', async () => {
      assert.equal(await timeOf(number(45363, 1), 14), '2 invalid_time');
      assert.equal(await timeOf(number(0.375, 1), 21), '2 invalid_time');
      assert.equal(await timeOf(number(45363, 1), 22), '2024-03-12T00:00:00.000Z');
    });

    it('joins a date and a clock', async () => {
      const PAIRS = [
        number(45363, 1) + number(DAYS % 1, 2),
        number(45363, 3) + number(DAYS % 1, 3),
        number(DAYS, 1) + number(DAYS, 2),
        number(45363, 1) + text('9:00:03'),
        '<c t="d"><v>2024-03-12</v></c><c t="d"><v>09:00:03.000</v></c>',
      ];
      const rows = PAIRS.map((pair) => `<row>${pair}${PLACE}</row>`).join('');
      const file = zipOf(partsOf(rows, { formats: [14, 21, 22] }));
      const fields = { vehicle: '$sheet', time: ['#1', '#2'], lat: '#3', lng: '#4' };
      assert.deepEqual(await outline(file, fields), Array(PAIRS.length).fill(fix('Van')));
      const [first] = (await sampleFile(fileOf(file))).records;
      assert.deepEqual([first['#1'], first['#2']], ['2024-03-12', '09:00:03']);
    });
  });

  describe('that cannot be read', () => {
    const parts = partsOf(xmlOf(text('a') + text(AT)));
    const whole = zipOf(parts);
    const withSheet = (xml) => zipOf({ ...parts, 'xl/sheet.xml': xml });
    const wrongChecksum = Buffer.from(whole);
    wrongChecksum[whole.lastIndexOf('PK\x01\x02') + 16] ^= 1;
    const FILES: [RegExp, () => Buffer][] = [
      [/a zip archive: unpack it/, () => zipOf({ 'gps.csv': 'a,b' })],
      [/OpenDocument/, () => zipOf({ mimetype: '', 'content.xml': '' })],
      [/\.xlsb/, () => zipOf({ 'xl/workbook.bin': '' })],
      [/KMZ/, () => zipOf({ 'doc.kml': '' })],
      [/cut off/, () => whole.subarray(0, -30)],
      [/checksum/, () => wrongChecksum],
      [/unclosed tag/, () => withSheet(parts['xl/sheet.xml'].replace('</sheetData></worksheet>', ''))],
      [/document type/, () => withSheet(`<!DOCTYPE a [<!ENTITY b "c">]>${parts['xl/sheet.xml']}`)],
      [/nested too deeply/, () => withSheet('<a>'.repeat(100))],
      [/a text of more than the limit of 1 MiB/, () => withSheet(`<a>${'x'.repeat(2e6)}</a>`)],
      [/a text that it does not have/, () => byHand(['<c t="s"><v>3</v></c>'])],
      [/outside its sheet/, () => byHand(['<c r="ZZZZ1"/>'])],
      [/unpacks to more than the limit of 4,096 MiB/, () => zipOf({ ...parts, a: '', b: '' }, { a: 3e9, b: 3e9 })],
      [/strings.xml unpacks to more than the limit of 128 MiB/, () => zipOf(parts, { 'xl/strings.xml': 2e8 })],
      [/too many bytes/, () => zipOf(parts, { 'xl/sheet.xml': 10 })],
    ];
    for (const [message, file] of FILES) {
      it(`fails with ${message.source}`, () => assert.rejects(read(file()), { name: 'UnreadableFileError', message }));
    }
  });
});
