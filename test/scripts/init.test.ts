import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import iconv from 'iconv-lite';
import { entryFor, parseMapping } from '../../activities/mapping';
import { describeFindings } from '../../scripts/init/describe-draft';
import { snapshotOf, vehicleEntity } from '../activities/reading/snapshots';
import { parquetOf } from '../activities/reading/write-parquet';
import { run } from '../support/command';
import { drive, period, writeLake } from '../support/lakes';
import { tempFolder } from '../support/servers/temp-folder';
import { draftLake } from './init-support';

/** Three vehicles for ten minutes from noon on 3 April 2024, near Berlin unless told otherwise. */
const fixes = (lat = 52.5, lng = 13.4) =>
  Array.from({ length: 30 }, (_, n) => ({
    n,
    id: `b${n % 3}`,
    ms: Date.UTC(2024, 3, 3, 12, Math.floor(n / 3)),
    iso: new Date(Date.UTC(2024, 3, 3, 12, Math.floor(n / 3))).toISOString(),
    lat: (lat + (n % 3) / 10 + n / 9973).toFixed(5),
    lng: (lng + n / 9973).toFixed(5),
  }));
const table = (heading, rowOf, rows = fixes()) => [heading, ...rows.map(rowOf), ''].join('\n');
const PLAIN = table('vehicle_id,time,lat,lon', (f) => `${f.id},${f.iso},${f.lat},${f.lng}`);
const PLAIN_FIELDS = { vehicle: 'vehicle_id', time: 'time', lat: 'lat', lng: 'lon' };

async function draftOf(files, answers = {}) {
  const draft = await draftLake(writeLake(files), { answers });
  const { text, loads } = await describeFindings(draft);
  assert.ok(loads && !text.includes('would be rejected'), text);
  return {
    ...JSON.parse(JSON.stringify(draft.settings)),
    guesses: draft.guesses,
    guessed: draft.guesses.map(({ key }) => key),
    text,
  };
}

describe('what init finds', () => {
  it('tells the fields from others with like names', async () => {
    const heading = 'id,trip_id,vehicle_label,vehicleId,received_at,gpsTime,stop_lat,stop_lon,Latitude,Longitude,speed';
    const file = table(
      heading,
      (f) =>
        `${1_712_000_000 + f.n},t${f.n % 3},L${f.id},${f.id},${f.iso},${f.ms},52.1234,13.1234,${f.lat},${f.lng},4.12345`,
    );
    const { files, partitions, timezone, periods, guessed } = await draftOf({ '2024-04-03.csv': file });
    assert.deepEqual(files[0].fields, { vehicle: 'vehicleId', time: 'gpsTime', lat: 'Latitude', lng: 'Longitude' });
    assert.deepEqual([partitions, timezone, periods.length, guessed], ['day', 'Europe/Berlin', 1, ['timezone']]);
  });

  it('goes by the values where the names say nothing, and calls that a guess', async () => {
    const file = table('a,b,c,d,e,f', (f) => `${f.n},x,${f.lng},${f.lat},${f.id},${f.ms / 1000}`, fixes(35.3, -119.1));
    const { files, guessed } = await draftOf({ '2024-04-03.csv': file });
    assert.deepEqual(files[0].fields, { vehicle: 'e', time: 'f', lat: 'd', lng: 'c' });
    assert.deepEqual(guessed, ['fields.lat', 'fields.vehicle', 'timezone']);
  });

  it('reads a spreadsheet with a title, a code page, and the date apart from the clock', async () => {
    const rows = table(
      'Автобус;Дата;Время;Широта;Долгота',
      (f) => `А${f.id};03.04.2024;${f.iso.slice(11, 19)};${f.lat};${f.lng}`.replace(/\.(?=\d{5})/g, ','),
      fixes(55.7, 37.6),
    );
    const lake = { '2024-04-03.csv': iconv.encode(`Отчёт;;;;\n\n${rows}`, 'windows-1251') };
    const { files, timezone, guessed } = await draftOf(lake, { encoding: 'windows-1251' });
    assert.deepEqual(files[0].fields, { vehicle: 'Автобус', time: ['Дата', 'Время'], lat: 'Широта', lng: 'Долгота' });
    assert.deepEqual([files[0].dates, timezone, guessed], ['day-first', 'Europe/Moscow', ['dates', 'timezone']]);
    assert.deepEqual((await draftOf(lake)).files, files);
  });

  it('needs no guess about dates where one of them shows the order', async () => {
    const file = table(
      'bus,time,lat,lng',
      (f) => `${f.id},4/${f.n < 29 ? 3 : 13}/2024 ${f.iso.slice(11, 16)},${f.lat},${f.lng}`,
    );
    const { files, guessed } = await draftOf({ '2024-04-03.csv': file }, { timezone: 'UTC' });
    assert.deepEqual([files[0].dates, guessed], ['month-first', []]);
  });

  it('gives each kind of file its own entry, and leaves out what it does not know', async () => {
    const spans = (heading) => `${heading}\nb1,2024-04-03 12:02,2024-04-03 12:05\n`;
    const lake = {
      'gps/2024-04-03.json': fixes().map((f) => ({
        device: { id: f.id },
        fixTime: f.iso,
        position: { latitude: +f.lat, longitude: +f.lng },
      })),
      'breaks_2024-04-03.csv': spans('Bus,From,To'),
      'trips_2024-04-03.csv': spans('Bus,Departure,Arrival'),
      'shifts_2024-04-03.csv': spans('Shift,Start,End'),
      'notes_2024-04-03.csv': 'a,b,c\n1,2,3\n',
    };
    const { files, periods, guesses, text } = await draftOf(lake);
    assert.deepEqual(
      files.map(({ match, holds, fields = {} }) => [match.replace(/\+\(.*\)/, '*'), holds, ...Object.values(fields)]),
      [
        ['notes_*.csv', 'nothing'],
        ['trips_*.csv', 'nothing'],
        ['**/breaks*', 'breaks', 'Bus', 'From', 'To'],
        ['**/*.json{,.gz,.zst}', 'positions', 'device.id', 'fixTime', 'position.latitude', 'position.longitude'],
        ['**/shifts*', 'periods', 'Shift', 'Start', 'End'],
      ],
    );
    assert.equal(periods, undefined);
    assert.match(text, /notes_2024-04-03.csv \(CSV\) and files like it are left out/);
    const answered = await draftOf(lake, { [guesses.find(({ key }) => key === 'holds').id]: 'breaks' });
    assert.equal(answered.files.at(-1).match, '**/trips*');
  });

  it('lets no glob take the files of another kind, however alike their names are', async () => {
    const [pauses, notes] = ['Bus,Break start,Break end\nb1,2024-04-03 12:02,2024-04-03 12:05\n', 'a,b,c\n1,2,3\n'];
    const NAMES = [
      ['2024-04-03.csv', 'dispatch_2024-04-03.csv', 'notes_2024-04-03.csv'],
      ['bus_2024-04-03.csv', 'bus_2024-04-03_off.csv', 'bus_2024-04-03_x.csv'],
      ['2024/04/03/p.csv', '2024/04/03/q.csv', '2024/04/03/r.csv'],
    ];
    for (const names of NAMES) {
      const { files } = await draftOf({ [names[0]]: PLAIN, [names[1]]: pauses, [names[2]]: notes });
      const holds = names.map((path) => entryFor(parseMapping({ files }), path.replace('03', '17'))?.holds);
      assert.deepEqual(holds, ['positions', 'breaks', 'nothing'], JSON.stringify(files));
    }
  });

  it("finds GeoJSON's list, and Spark's column in a folder", async () => {
    const features = fixes().map((f) => ({
      geometry: { coordinates: [+f.lng, +f.lat] },
      properties: { unit: f.id, at: f.iso },
    }));
    const [geo] = (
      await draftOf({ '2024-04-03.geojson': JSON.stringify({ type: 'FeatureCollection', features }, null, 1) })
    ).files;
    assert.deepEqual(
      [geo.under, geo.fields.lat, geo.fields.vehicle],
      ['features', 'geometry.coordinates.1', 'properties.unit'],
    );
    const own = fixes().filter(({ id }) => id === 'b0');
    const part = await parquetOf({
      time: own.map((f) => new Date(f.ms)),
      lat: own.map((f) => +f.lat),
      lon: own.map((f) => +f.lng),
    });
    const { files } = await draftOf({ 'date=2024-04-03/vehicle_id=7/part-0.parquet': part });
    assert.deepEqual(files, [{ match: '**/*.parquet', holds: 'positions', fields: PLAIN_FIELDS }]);
  });

  it('adds no entry for events or snapshots, one for envelopes, and no period beside those of events', async () => {
    const events = [period('p', 0, 10), ...drive('v', 0, 5)];
    const own = await draftOf({ '2019/06/01/12/a.txt': events });
    assert.deepEqual([own.files, own.periods, own.partitions, own.guessed], [undefined, undefined, undefined, []]);
    const wrapped = await draftOf({ '2019/06/01/12/a.log': events.map((event) => ({ log: JSON.stringify(event) })) });
    assert.deepEqual([wrapped.files[0].holds, wrapped.files[0].under, wrapped.periods], ['events', 'log', undefined]);
    const feed = await draftOf({
      '2024/04/03/12/1.pb': snapshotOf([vehicleEntity('a')], 1_712_145_600),
      '2024/04/03/12/2.pb': '{"error":"busy"}',
    });
    assert.deepEqual([feed.files, feed.periods.length, feed.timezone], [undefined, 1, 'Europe/Berlin']);
  });
});

describe('init', () => {
  it('writes a mapping that a run takes up, names its guesses, and replaces no file unasked', async () => {
    const [cwd, source] = [tempFolder('cwd'), writeLake({ '2024-04-03.csv': PLAIN })];
    const { stdout } = await run(['init', '--source', source, '--organization', 'metro'], { cwd });
    assert.match(stdout, /b0 +2024-04-03 12:00:00 +52.50000, 13.40000/);
    assert.match(stdout.replace(/\s+/g, ' '), /guess: .*Took "Europe\/Berlin"; if that is wrong, set timezone/);
    const path = join(cwd, 'fleetmeter.json');
    const { $schema, files } = JSON.parse(readFileSync(path, 'utf8'));
    assert.deepEqual(files[0].fields, PLAIN_FIELDS);
    assert.ok(existsSync($schema.startsWith('file:') ? fileURLToPath($schema) : resolve(cwd, $schema)));

    const { json } = await run(['start-workflow', '--from', '2024-04-03', '--source', source, '--json'], { cwd });
    assert.deepEqual(
      json.periods.map((one) => [one.organization_id, one.period_id, one.vehicles]),
      [['metro', '2024-04-03-day', 3]],
    );

    writeFileSync(path, 'mine');
    assert.match((await run(['init', '--source', source], { cwd, status: 1 })).stderr, /exists.*--force/);
    assert.equal(readFileSync(path, 'utf8'), 'mine');
    assert.doesNotMatch(
      (await run(['init', '--source', source, '--force', '--timezone', 'Asia/Tokyo'], { cwd })).stdout,
      /guess/,
    );
    assert.equal(JSON.parse(readFileSync(path, 'utf8')).timezone, 'Asia/Tokyo');
  });

  it('says what it tried where nothing holds, and takes the key that settles it', async () => {
    const source = writeLake({ 'a.csv': table('bus,time,lat,lon', (f) => `7,${f.iso},${f.lat},${f.lng}`) });
    const { stdout, stderr, cwd } = await run(['init', '--source', source], { status: 1 });
    assert.match(stdout.replace(/\s+/g, ' '), /the field "bus": \d+% of its hops are faster .* --set fields.vehicle=/);
    assert.match(stderr, /nothing was written/);
    assert.ok(!existsSync(join(cwd, 'fleetmeter.json')));
    await run(['init', '--source', source, '--set', 'fields.vehicle=bus'], { cwd });
    assert.equal(JSON.parse(readFileSync(join(cwd, 'fleetmeter.json'), 'utf8')).files[0].fields.vehicle, 'bus');
  });

  it('writes nothing for a lake that it cannot use, and says why', async () => {
    const CASES = [
      [['--source', writeLake({ 'part-0.csv': PLAIN, '_delta_log/0.json': '{}' })], 1, /Delta table.*Export/s],
      [
        ['--source', writeLake({ 'a.csv': PLAIN }), '--set', 'fields.vehicle=vehicel_id'],
        2,
        /Did you mean "vehicle_id"/,
      ],
      [['--source', writeLake({ 'a.csv': PLAIN }), '--set', 'vehicle'], 2, /not KEY=VALUE/],
      [['--source', writeLake({ '2024-04-03.csv': 'a,b,c\n1,2,3\n' })], 1, /nothing was written/],
      [['--source', writeLake({ '2024-04-03.csv': PLAIN }), '--timezone', 'Berlin'], 2, /Europe\/Berlin/],
      [[], 2, /--source/],
    ] as const;
    for (const [args, status, message] of CASES) {
      const { stderr, cwd } = await run(['init', ...args], { status });
      assert.match(stderr, message);
      assert.ok(!existsSync(join(cwd, 'fleetmeter.json')));
    }
  });
});
