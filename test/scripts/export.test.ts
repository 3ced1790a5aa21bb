import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { parse } from 'csv-parse/sync';
import readXlsx from 'read-excel-file/node';
import { readPeriods } from '../../activities/warehouse/queries/read-periods';
import { loadLake, openLake } from '../../index';
import { writeExport } from '../../scripts/export/write-export';
import { assertMetres } from '../support/assert-expected';
import { BIN, run } from '../support/command';
import { deletePeriod, drive, fix, lifecycle, minute, period, writeLake } from '../support/lakes';
import { ENGINES } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { connect, loadedUrl, publicTables } from '../support/warehouses';

const PRIVATE_LAT = 48.123456;
const LAKE = {
  '2019/06/01/12/a.txt': [
    ...[period('p', 0, 10), period('empty', 1440, 1450), period('gone', 0, 10), deletePeriod('gone', 20)],
    ...[period('p', 0, 10, { org: 'other' }), ...drive('w', 0, 3, { org: 'other', lng: -70.5 })],
    ...[...drive('v', 0, 3), fix('v', 4, PRIVATE_LAT), ...drive('v', 5, 10), fix('parked', 1, 52)],
    ...[lifecycle('break_begin', 'v', 3, 'b'), lifecycle('break_end', 'v', 5, 'b')],
    ...[lifecycle('break_begin', 'resting', 1, 'b'), fix('resting', 2, PRIVATE_LAT), fix('resting', 3, PRIVATE_LAT)],
    '=1+1',
  ],
  '2019/06/02/08/b.txt': ['a,"b'],
};

/** An export in this process, as text or into `output`. */
async function exported(warehouse, subject, format, { output = undefined, includeBreaks = false } = {}) {
  const chunks = [];
  const selection = { session: warehouse, filter: {}, periods: await readPeriods(warehouse), includeBreaks };
  const collector = new Writable({ write: (chunk, _, done) => (chunks.push(chunk), done()) });
  await writeExport({ subject, format, selection }, output ?? collector);
  return Buffer.concat(chunks).toString();
}

describe('export', () => {
  for (const engine of ENGINES) {
    it(`gives the rows and columns of the tables, on ${engine}`, async () => {
      const warehouse = await connect(await loadedUrl(writeLake(LAKE), engine));
      const tables = await publicTables(warehouse);
      const rowsOf = async (subject) => JSON.parse(await exported(warehouse, subject, 'json'));
      const same = (rows, table, ...left) => {
        const columns = Object.keys(table[0]).filter((column) => !left.includes(column));
        const spell = (all) => all.map((row) => JSON.stringify(row, columns)).sort();
        assert.deepEqual(spell(rows), spell(table));
      };
      same(await rowsOf('periods'), tables.period_distances, 'method_version', 'road_key');
      same(await rowsOf('vehicles'), tables.vehicle_period_distances);
      same(await rowsOf('rejects'), tables.rejected_events);
      const tracks = await rowsOf('tracks');
      same(
        tracks,
        tables.vehicle_locations.filter((row) => row.lat !== PRIVATE_LAT),
        'event_time',
      );

      const { features } = JSON.parse(await exported(warehouse, 'tracks', 'geojson'));
      for (const row of tables.vehicle_period_distances) {
        for (const parts of [tracks, features.map((feature) => feature.properties)]) {
          const own = parts.filter((part) => part.vehicle_id === row.vehicle_id);
          assert.ok(own.length > 0);
          for (const column of ['distance_m', 'raw_distance_m']) {
            assertMetres(
              own.reduce((sum, part) => sum + part[column], 0),
              row[column],
              column,
              1e-6,
            );
          }
        }
      }
    });
  }

  it('keeps positions inside breaks out, unless they are asked for', async () => {
    const url = await loadedUrl(writeLake(LAKE));
    const warehouse = await connect(url);
    for (const format of ['csv', 'json', 'geojson']) {
      assert.doesNotMatch(await exported(warehouse, 'tracks', format), /48\.123456|resting/);
      assert.match(await exported(warehouse, 'tracks', format, { includeBreaks: true }), /resting.*48\.123456/);
    }
    const { json } = await run(['export', 'tracks', '--database', url, '--vehicle', 'v', '--include-breaks']);
    assert.deepEqual(
      json.features.map(({ properties }) => properties.kind),
      ['counted', 'break', 'counted'],
    );
    assert.deepEqual(json.features[1].geometry.coordinates[1], [13.4, PRIVATE_LAT]);
  });

  it('takes the format from the flag, then the extension, then the default', async () => {
    const cwd = tempFolder('out');
    const periods = ['export', 'periods', '--database', await loadedUrl(writeLake(LAKE))];
    const written = (name) => readFileSync(join(cwd, name), 'utf8');
    const { stdout, stderr } = await run([...periods, '--out', 'a.JSON'], { cwd });
    assert.deepEqual([stdout, stderr], ['', 'Wrote 3 rows to a.JSON as json.\n']);
    assert.equal(JSON.parse(written('a.JSON'))[2].average_distance_m, null);
    await run([...periods, '--out', 'b.json', '--format', 'csv'], { cwd });
    assert.equal(parse(written('b.json'), { columns: true })[2].average_distance_m, '');
    assert.equal((await run(periods)).stdout, written('b.json'));

    const bin = ['sh', '-c', '"$@" > piped.xlsx', 'sh', process.execPath, BIN];
    await run([...periods, '--format', 'xlsx'], { cwd, bin });
    const [{ sheet, data }] = await readXlsx(join(cwd, 'piped.xlsx'));
    assert.equal(sheet, 'periods');
    assert.deepEqual(data[1].slice(0, 5), ['org', 'p', new Date(minute(0)), new Date(minute(10)), 2]);
  });

  it('filters, and says why nothing matches', async () => {
    const url = await loadedUrl(writeLake(LAKE));
    const cwd = tempFolder('out');
    const exporting = (args, status = 0) => run(['export', ...args.split(' '), '--database', url], { status, cwd });
    const column = async (args, name) =>
      parse((await exporting(args)).stdout, { columns: true }).map((row) => row[name]);
    assert.deepEqual(await column('vehicles --organization other --period p', 'vehicle_id'), ['w']);
    assert.deepEqual(await column('rejects --from 2019-06-02', 'content'), ['a,"b']);
    const none = await exporting('periods --from 2020-01-01 --format json');
    assert.deepEqual(none.json, []);
    assert.match(none.stderr, /No period starts within those dates[^]*2019-06-02\s12:00/);
    assert.match((await exporting('vehicles --period gone')).stderr, /"gone" was deleted/);
    assert.match((await exporting('periods --period emty --out a.csv', 1)).stderr, /Near matches: "empty"/);
    assert.deepEqual(readdirSync(cwd), []);
  });

  it('refuses what makes no sense', async () => {
    const url = await loadedUrl(writeLake(LAKE));
    const refusal = async (...args) => (await run(['export', ...args, '--database', url], { status: 2 })).stderr;
    assert.match(await refusal('rejects', '--period', 'p'), /--period does not apply to rejects/);
    assert.match(await refusal('vehicles', '--out', 'a.geojson'), /Only tracks can be GeoJSON/);
    assert.match(await refusal('periods', '--out', url.slice('sqlite:'.length)), /--out is the warehouse/);
    const output = Object.assign(new Writable({ write: () => assert.fail('Bytes were written.') }), { isTTY: true });
    await assert.rejects(exported(await connect(url), 'periods', 'xlsx', { output }), /Add --out periods\.xlsx/);
  });

  it('warns on standard error when periods are stale', async () => {
    const lake = writeLake(LAKE);
    const url = await loadedUrl(lake);
    await loadLake(await connect(url), await openLake(writeLake({ '2019/06/01/12/c.txt': drive('x', 0, 1) }, lake)));
    const { stderr, json } = await run(['export', 'periods', '--format', 'json', '--database', url]);
    assert.match(stderr, /1 period is stale[^]*period p of org/);
    assert.equal(json.length, 3);
  });

  it('pages through many rejects in order', async () => {
    const lake = writeLake({ '2019/06/01/12/b.txt': 'bad\n'.repeat(4100), '2019/06/01/12/a.txt': 'bad\n' });
    const rows = JSON.parse(await exported(await connect(await loadedUrl(lake)), 'rejects', 'json'));
    const expected = ['a.txt 1', ...Array.from({ length: 4100 }, (_, n) => `b.txt ${n + 1}`)];
    assert.deepEqual(
      rows.map(({ path, line }) => `${path.slice(14)} ${line}`),
      expected,
    );
  });

  it('stops when its reader does, with no error @long', async () => {
    const fixes = Array.from({ length: 20_000 }, (_, n) => fix(`v${n % 10}`, n / 100, 52 + n / 1e6));
    const url = await loadedUrl(writeLake({ '2019/06/01/12/a.txt': [period('p', 0, 200), ...fixes] }));
    const bin = ['bash', '-o', 'pipefail', '-c', '"$@" | head -c 2', 'bash', process.execPath, BIN];
    for (const [format, start] of Object.entries({ csv: 'or', geojson: '{"', xlsx: 'PK' })) {
      const { stdout, stderr } = await run(['export', 'tracks', '--format', format, '--database', url], { bin });
      assert.deepEqual([stdout, stderr], [start, '']);
    }
  });
});
