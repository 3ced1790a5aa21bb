import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import iconv from 'iconv-lite';
import { parseMapping } from '../../../activities/mapping';
import { checkMapping, sampleFile } from '../../../activities/reading';
import { fileOf, outlineOf, readMapped } from './read-all';
import { AT } from './samples';

const fix = (id) => [id, AT, 52.51234, 13.51234];
const point = (tag = 'trkpt', more = '') =>
  `<${tag} lat="52.51234" lon="13.51234"><time>${AT}</time>${more}</${tag}>\n`;
const track = (name, points = point()) => `<trk><name>${name}</name><trkseg>\n${points}</trkseg></trk>`;
const gpx = (body) => `<gpx xmlns="http://www.topografix.com/GPX/1/1" creator="logger">${body}</gpx>`;
const GPX = { under: 'trkpt', fields: { vehicle: '../../name', lng: 'lon' } };

const activity = (id) =>
  `<s:VehicleActivity><s:RecordedAtTime>${AT}</s:RecordedAtTime><s:Journey><s:VehicleRef> ${id} </s:VehicleRef>` +
  '<s:At><s:Longitude>13.51234</s:Longitude><s:Latitude>52.51234</s:Latitude></s:At></s:Journey></s:VehicleActivity>';
const siri = (body) => `<?xml version="1.0"?>\n<s:Siri xmlns:s="urn:siri"><s:Delivery>${body}</s:Delivery></s:Siri>\n`;
const SIRI = {
  under: 'VehicleActivity',
  fields: {
    vehicle: 'Journey.VehicleRef',
    time: 'RecordedAtTime',
    lat: 'Journey.At.Latitude',
    lng: 'Journey.At.Longitude',
  },
};

const vehicle = (id) => `<vehicle id="${id}" route="5" lat="52.51234" lon="13.51234"/>`;
const feed = (...ids) =>
  `<?xml version="1.0"?><body>${ids.map(vehicle).join('')}<last time="${Date.parse(AT)}"/></body>`;

const read = (file, entry: object = GPX, limits?) => readMapped(file, { files: [entry] }, limits);
const outline = async (...given: Parameters<typeof read>) => outlineOf(await read(...given));

describe('XML', () => {
  it("reads a GPX file's tracks, and neither its waypoints nor its routes", async () => {
    const others = `<metadata><time>2001-01-01T00:00:00Z</time></metadata>${point('wpt')}<rte>${point('rtept')}</rte>`;
    const file = gpx(others + track('A &amp; &#66;') + track('<![CDATA[<c>]]>'));
    assert.deepEqual(await outline(file), [fix('A & B'), fix('<c>')]);
    const { under, records } = await sampleFile(fileOf(file));
    assert.deepEqual(
      [under, records[0]],
      ['trkpt', { lat: '52.51234', lon: '13.51234', time: AT, '../../name': 'A & B' }],
    );
  });

  it('reads snapshots with prefixes, one after another, and a quiet one', async () => {
    assert.deepEqual(await outline(`\n${siri(activity('a'))}${siri(activity('b'))}\0\0`, SIRI), [fix('a'), fix('b')]);
    assert.deepEqual(await outline(siri(''), SIRI), []);
  });

  it('waits for a time that comes after the records', async () => {
    const entry = { under: 'body.vehicle', fields: { vehicle: 'id', time: '../last.time', lng: 'lon' } };
    assert.deepEqual(await outline(feed('a', 'b'), entry), [fix('a'), fix('b')]);
  });

  it('finds the element of the records, among many, one or none', async () => {
    const log = (count) => `<log><home><p>x</p></home><unit id="a"><way>${point('p').repeat(count)}</way></unit></log>`;
    const files = [feed('a', 'b'), feed('a'), feed(), log(5), log(1), siri(''), gpx(point('wpt').repeat(5))];
    const found = await Promise.all(files.map(async (file) => (await sampleFile(fileOf(file))).under));
    assert.deepEqual(found, ['vehicle', 'vehicle', undefined, 'way.p', 'way.p', 'VehicleActivity', 'trkpt']);
  });

  it('goes by the byte-order mark, the mapping or the declaration for its encoding', async () => {
    const file = (declared, actual) =>
      iconv.encode(`<?xml version="1.0" encoding="${declared}"?>${gpx(track('Автобус'))}`, actual, {
        addBOM: actual === 'utf-16be',
      });
    for (const bytes of [file('windows-1251', 'windows-1251'), file('UTF-16', 'utf-16be'), file('UTF-16', 'utf-8')]) {
      assert.deepEqual(await outline(bytes), [fix('Автобус')]);
    }
    assert.deepEqual(await outline(file('ISO-8859-1', 'koi8-r'), { ...GPX, encoding: 'koi8-r' }), [fix('Автобус')]);
    const undeclared = await read(Buffer.from(gpx(track('Köln')), 'latin1'));
    assert.deepEqual([outlineOf(undeclared), undeclared.notUtf8], [[fix('Köln')], true]);
  });

  it('expands no entity that a document declares', async () => {
    for (const declared of ['"van"', 'SYSTEM "name.txt"']) {
      const { events, rejects } = await read(`<!DOCTYPE gpx [<!ENTITY n ${declared}>]>${gpx(track('&n;'))}`);
      assert.deepEqual(events, []);
      assert.match(rejects[0].reason, /undefined entity/);
    }
  });

  it('gives what comes before a cut or a fault, and fails where much comes after it', async () => {
    const whole = gpx(track('a', point().repeat(3)));
    const cut = await read(whole.slice(0, -40));
    assert.deepEqual(outlineOf(cut), [fix('a'), fix('a'), '4 invalid_xml']);
    assert.match(cut.rejects[0].reason, /is cut off/);
    const broken = (count) => gpx(track('a', point() + point('trkpt', 'this & that') + point().repeat(count)));
    assert.deepEqual(await outline(broken(2)), [fix('a'), '3 invalid_xml']);
    await assert.rejects(read(broken(20_000)), { name: 'UnreadableFileError', message: /^at line 3, / });
  });

  it('rejects a record that is too large, has a field twice or misnames one, and a document that is too deep', async () => {
    const odd = [
      point('trkpt', '<a>1</a>'.repeat(100)),
      point('trkpt', '<time>2001-01-01T00:00:00Z</time>'),
      point().replace('lon=', 'lng='),
    ];
    assert.deepEqual(await outline(gpx(track('a', odd.join('') + point())), GPX, { maxRecordBytes: 500 }), [
      ...[fix('a'), '2 too_large', '3 duplicate_key', '4 missing_field'],
    ]);
    assert.deepEqual(await outline(gpx('<a>'.repeat(100))), ['1 too_deep']);
  });

  it('says what it is where the mapping does not read it', async () => {
    const files = { GPX: gpx(track('a')), SIRI: siri(activity('a')), XML: feed('a') };
    for (const [name, file] of Object.entries(files)) {
      const { rejects } = await readMapped(file, {});
      assert.deepEqual(
        rejects.map(({ code }) => code),
        ['other_form'],
      );
      assert.match(rejects[0].reason, new RegExp(`^the file is ${name}, .* fleetmeter init`));
    }
    const [{ reason }] = (await read(gpx(track('a')), { ...GPX, under: 'trackpoint' })).rejects;
    assert.match(reason, /no element "trackpoint", but has coordinates at "gpx.trk.trkseg.trkpt.lat"/);
  });

  it('takes an error for an error page, also under an entry', async () => {
    const pages = [
      '<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>',
      '<html><body><table><tr><td>Busy</td></tr></table></body></html>',
      '<?xml version="1.0"?><body><Error shouldRetry="false">No such agency</Error></body>',
      siri('<s:ErrorCondition><s:Description>Wrong key</s:Description></s:ErrorCondition>'),
    ];
    for (const page of pages) assert.deepEqual(await outline(page, SIRI), ['1 error_page'], page);
  });

  it('is checked for a wrong element or field, which a quiet snapshot does not show', async () => {
    const check = (entry, ...files) =>
      checkMapping(
        parseMapping({ files: [entry] }),
        files.map((one) => fileOf(one)),
      );
    const [quiet, busy, wrong] = [siri(''), siri(activity('a')), { ...SIRI, under: 'Activity' }];
    assert.deepEqual([await check(SIRI, quiet), await check(SIRI, quiet, busy)], [[], []]);
    await assert.rejects(check(wrong, quiet, busy), /under is "Activity".* under "VehicleActivity"/);
    assert.match((await check(wrong, quiet))[0], /under is "Activity"/);
    await assert.rejects(check({ fields: SIRI.fields }, busy), /under is missing/);
    await assert.rejects(
      check({ ...GPX, fields: { vehicle: '../name', lng: 'lon' } }, gpx(track('a'))),
      /"..\/..\/name"/,
    );
  });
});

describe('a form that is not read', () => {
  const SENTENCE = '$GPRMC,081836,A,5230.74,N,01330.74,E,000.0,360.0,120324,011.3,E*62\r\n';
  const COLUMNS = { fields: { vehicle: '#1', time: '#2', lat: '#3', lng: '#4' } };
  const bytes = (text) => Buffer.from(text, 'latin1');
  const WITH_POSITIONS: [RegExp, string | Buffer][] = [
    [/NMEA/, SENTENCE],
    [/NMEA/, `Logger 2.1\n${`412,${AT},${SENTENCE}`.repeat(3)}`],
    [/KML/, '<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document/></kml>'],
    [/Excel 2003/, '<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?><Workbook><Worksheet/></Workbook>'],
    [/table in HTML/, '<html><table><tr><td>412</td><td>52.51234</td></tr></table></html>'],
    [/shapefile/, bytes(`\0\0'\n${'\0'.repeat(96)}`)],
    [/FIT/, bytes('\x0e\x10\x43\x08\x78\x06\0\0.FIT\x96\x85')],
  ];
  const WITHOUT: [RegExp, string | Buffer][] = [
    [/PDF/, '%PDF-1.7\n1 0 obj\n'],
    [/image/, bytes('\x89PNG\r\n\x1a\n\0\0\0\rIHDR')],
    [/binary data/, createHash('shake128', { outputLength: 5000 }).update('noise').digest()],
  ];

  it('fails by its name in a sample and under an entry', async () => {
    for (const [message, file] of [...WITH_POSITIONS, ...WITHOUT]) {
      await assert.rejects(sampleFile(fileOf(file)), { name: 'UnreadableFileError', message });
      await assert.rejects(read(file, COLUMNS), { name: 'UnreadableFileError', message });
    }
  });

  it('with no entry, fails if it has positions, and else is one reject', async () => {
    for (const [message, file] of WITH_POSITIONS) await assert.rejects(readMapped(file, {}), { message });
    for (const [reason, file] of WITHOUT) {
      const all = await readMapped(file, {});
      assert.deepEqual(outlineOf(all), ['1 unread_form']);
      assert.match(all.rejects[0].reason, reason);
    }
  });

  it('is not seen in a table that has a raw sentence beside its own position', async () => {
    for (const cell of [SENTENCE, `"${SENTENCE.trim()}"\n`]) {
      assert.deepEqual(await outline(`a,${AT},52.51234,13.51234,${cell}`.repeat(2), COLUMNS), [fix('a'), fix('a')]);
    }
  });
});
