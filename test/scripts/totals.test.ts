import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { Workbook } from 'exceljs';
import { assertMetres } from '../support/assert-expected';
import { run } from '../support/command';
import { deletePeriod, drive, HOP_M, period, ROOT, writeLake } from '../support/lakes';
import { ENGINES, newDatabaseUrl } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { ingestDirectly, loadedUrl, using } from '../support/warehouses';

const MONTH = join(ROOT, 'test', 'cases', 'month');
const [mapping, expected] = ['fleetmeter', 'expected'].map((name) =>
  JSON.parse(readFileSync(join(MONTH, `${name}.json`), 'utf8')),
);
const months = {};

/** Loaded once for each engine, so no test may change it. */
async function monthUrl(engine = 'sqlite') {
  if (months[engine]) return months[engine];
  const url =
    engine === 'sqlite' ? `sqlite:${join(tempFolder('month'), 'warehouse.sqlite')}` : await newDatabaseUrl(engine);
  await using(url, (warehouse) => ingestDirectly(warehouse, join(MONTH, 'lake'), { mapping }));
  return (months[engine] = url);
}

const command = (name, url, flags, options?) =>
  run([...name.split(' '), '--database', url, ...flags.split(' ').filter(Boolean)], options);
const totals = (url, flags, options?) => command('totals', url, flags, options);

async function sheetOf(name, url, flags) {
  const { cwd } = await command(name, url, `${flags} --out book.xlsx`);
  return (await new Workbook().xlsx.readFile(join(cwd, 'book.xlsx'))).worksheets[0];
}

describe('totals', () => {
  for (const engine of ENGINES) {
    it(`gives the answers of the shared month on ${engine}`, async () => {
      const url = await monthUrl(engine);
      for (const { totals: flags, key, ...figures } of expected) {
        const { json } = await totals(url, `${flags} --format json`);
        for (const [figure, values] of Object.entries(figures)) {
          assert.deepEqual(json.map((row) => row[key]).sort(), Object.keys(values).sort(), flags);
          for (const row of json) assertMetres(row[figure], values[row[key]], `${flags}: ${row[key]}`, 0.01);
        }
      }
    });
  }

  it('prints a total for each name, and none across names that overlap', async () => {
    const { stdout } = await totals(await monthUrl(), '--month 2024-03 --by vehicle');
    assert.match(
      stdout,
      /^Distances of vans\nService dates 2024-03-01 to 2024-03-31.*\nIn kilometres and Europe\/Berlin time/,
    );
    assert.deepEqual(stdout.match(/^\w+(?= +Total )/gm), ['day', 'peak', 'shift']);
    assert.match(stdout, /\nday +Total .* 2,505\.752 .* 82\.50 /);
    assert.match(stdout, /Do not add them\stogether/);
    assert.doesNotMatch((await totals(await monthUrl(), '--month 2024-03')).stdout, /Total/);
  });

  it('writes a workbook with real dates and numbers, its total and its warnings', async () => {
    const sheet = await sheetOf(
      'totals',
      await monthUrl(),
      '--date 2024-03-30..2024-04-05 --name day --by date --units mi',
    );
    const heading = sheet.views[0].ySplit;
    const texts = sheet.getColumn(1).values.map((_, n) => sheet.getCell(n, 1).text);
    assert.deepEqual([texts[1], texts[heading], texts[heading + 5]], ['Distances of vans', 'Date', 'Total']);
    assert.deepEqual(sheet.getCell(heading + 1, 1).value, new Date('2024-03-30'));
    const miles = [1, 2, 3, 4, 5].map((n) => sheet.getCell(heading + n, 3));
    assert.deepEqual([sheet.getCell(heading, 3).text, miles[0].numFmt], ['Distance mi', '#,##0.000']);
    assertMetres(
      miles.pop().value,
      miles.reduce((sum, cell) => sum + cell.value, 0),
      'the total',
      1e-9,
    );
    assert.match(texts.join('\n'), /Europe\/Berlin[^]*partial[^]*2024-04-03 to 2024-04-05/);
    assert.equal(sheet.pageSetup.printTitlesRow, `${heading}:${heading}`);
  });

  it('keeps ids as text', async () => {
    const ids = ['007', '7', '=1+1'];
    const url = await loadedUrl(
      writeLake({ '2019/06/01/12/a.txt': [period('p', 0, 3), ...ids.flatMap((id) => drive(id, 0, 3))] }),
    );
    const rows = parse((await totals(url, '--by vehicle --format csv --units mi')).stdout, { columns: true });
    assert.deepEqual(
      rows.map((row) => row.vehicle_id),
      ['007', '7', "'=1+1"],
    );
    assertMetres(rows[0].distance_mi * 1609.344, 3 * HOP_M, 'miles', 1);
    const sheet = await sheetOf('totals', url, '--by vehicle');
    const cells = [1, 2, 3].map((n) => sheet.getCell(sheet.views[0].ySplit + n, 1));
    assert.deepEqual(
      cells.map((cell) => [cell.text, cell.formula]),
      ids.map((id) => [id, undefined]),
    );
  });

  it('gives the correction to a bill: late fixes, a new period, and one that has gone', async () => {
    const lake = writeLake({
      '2019/06/01/12/a.txt': [
        period('p', 0, 10),
        period('q', 20, 22),
        ...drive('same', 0, 2),
        ...drive('more', 0, 2),
        ...drive('gone', 20, 22),
      ],
    });
    const url = await loadedUrl(lake);
    const since = new Date().toISOString();
    writeLake(
      {
        '2019/06/01/13/b.txt': [
          ...drive('more', 3, 5),
          deletePeriod('q', 60),
          period('r', 30, 31),
          ...drive('new', 30, 31),
        ],
      },
      lake,
    );
    await using(url, (warehouse) => ingestDirectly(warehouse, lake));
    const hops = async (flags) =>
      (await totals(url, `${flags} --since ${since} --format json`)).json.map((row) =>
        [row.vehicle_id, row.vehicle_periods, Math.round(row.change_m / HOP_M)].join(),
      );
    assert.deepEqual(await hops('--by vehicle'), ['gone,0,-2', 'more,1,3', 'new,1,1', 'same,1,0']);
    assert.deepEqual(await hops('--period q'), [',0,-2']);
    assert.match(
      (await totals(url, `--since ${since} --by vehicle`)).stdout,
      /\ngone +0 +0\.000 +-1\.113 [^]*\nTotal +3 +[\d.]+ +\+1\.113 /,
    );
  });

  it('says plainly that a choice is empty, and refuses wrong usage', async () => {
    const url = await monthUrl();
    const { json, stderr } = await totals(url, '--month 2023-03 --format json');
    assert.deepEqual(json, []);
    assert.match(
      stderr,
      /nothing to add up\. No period has such a service date\. They run from\s2024-02-28 to 2024-04-02/,
    );
    assert.match((await totals(url, '--by van', { status: 2 })).stderr, /"van"\. Choose from vehicle, date/);
    assert.match((await totals(url, '--since 2024-02-30', { status: 2 })).stderr, /Give a day or a time/);
  });
});

describe("a month's other outputs", () => {
  it("explains in the fleet's zone, with the name, the labels, and whose shift it is", async () => {
    const url = await monthUrl();
    const { stdout } = await command('explain', url, '--period 2024-03-31-day --vehicle van-1');
    assert.match(
      stdout,
      /2024-03-31 00:00:00 to 2024-04-01 00:00:00 Europe\/Berlin\nNamed day, with the service date 2024-03-31/,
    );
    assert.match(stdout, /\nLabel +Counted m +Time\n[^]*\nCounted time: /);
    const other = await command('explain', url, '--period 2024-03-06-van-1 --vehicle van-2 --timezone UTC');
    assert.match(other.stdout.replace(/\s+/g, ' '), /06:30:00 to .* UTC .*holds only vehicle "van-1"/);
  });

  it('exports labels that add up as the tracks do, and only the vehicle of a shift', async () => {
    const url = await monthUrl();
    const rowsOf = async (what) =>
      (await command(`export ${what}`, url, '--period 2024-03-06-van-1 --format json')).json;
    const [labels, tracks] = [await rowsOf('labels'), await rowsOf('tracks')];
    assert.ok(labels.length > 1 && tracks.every((row) => row.vehicle_id === 'van-1'));
    for (const { label, distance_m, period_name, service_date } of labels) {
      assert.deepEqual([period_name, service_date], ['shift', '2024-03-06']);
      assertMetres(
        tracks.reduce((sum, row, n) => sum + (tracks[n - 1]?.label === label ? row.distance_m : 0), 0),
        distance_m,
        label,
        1e-6,
      );
    }
  });

  it('keeps the places of released columns in a workbook, and adds local times', async () => {
    const sheet = await sheetOf('export vehicles', await monthUrl(), '--period 2024-03-06-van-1');
    const headings = sheet.getRow(1).values;
    const valueOf = (heading) => sheet.getCell(2, headings.indexOf(heading)).value;
    assert.equal(headings[headings.indexOf('road_matched_share') + 1], 'distance_km');
    assert.deepEqual(
      ['start', 'start (Europe/Berlin)', 'service_date'].map(valueOf),
      ['2024-03-06T06:30Z', '2024-03-06T07:30Z', '2024-03-06'].map((text) => new Date(text)),
    );
  });
});
