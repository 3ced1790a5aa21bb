import assert from 'node:assert/strict';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { readSheet } from 'read-excel-file/node';
import { assertMetres } from '../support/assert-expected';
import { run } from '../support/command';
import { drive, HOP_M, lifecycle, period, writeLake } from '../support/lakes';
import { loadedUrl } from '../support/warehouses';
import { useBrowser, writeReport } from './report-support';

const MILE_M = 1609.344;
// In p, v drives 18 hops outside its break and 2 inside it; w drives 10. In q, v drives 10.
const LAKE = {
  '2019/06/01/12/a.txt': [
    ...[period('p', 0, 20), period('q', 30, 40), ...drive('v', 0, 40), ...drive('w', 0, 10)],
    ...[lifecycle('break_begin', 'v', 5, 'b'), lifecycle('break_end', 'v', 7, 'b')],
  ],
};
const miles = (hops, digits = 2) => ((hops * HOP_M) / MILE_M).toFixed(digits);

describe('distances in miles', () => {
  const open = useBrowser();
  let url;
  before(async () => (url = await loadedUrl(writeLake(LAKE))));
  const read = (args, options?) => run([...args.split(' '), '--database', url], options);

  it('are on every part of the report, which then has no kilometre @long', async () => {
    const page = await open(await writeReport(url, '--units', 'mi'));
    assert.equal(await page.textOf('.headline'), `${miles(38)} mi`);
    assert.deepEqual((await page.rowsOf('#period-table'))[0].slice(0, 7).toSpliced(2, 2), [
      'p',
      miles(28),
      miles(14),
      '2',
      miles(2),
    ]);
    assert.deepEqual((await page.rowsOf('#vehicle-table'))[0].slice(0, 2), ['v', miles(28)]);
    assert.match(await page.textOf('#spread-facts'), new RegExp(`Shortest ${miles(10)} mi`));
    await page.selectOption('#map-vehicle', { label: 'v' });
    await page.painted();
    assert.match(await page.textOf('#map-facts'), new RegExp(`Counted ${miles(18)} mi`));
    assert.match(await page.textOf('.leaflet-control-scale'), /^\d+ (mi|ft)$/);
    assert.doesNotMatch(await page.textOf('body'), /\bkm\b|metres|\d m\b/);
    page.assertQuiet();
  });

  it("are in explain's text, by the flag or the variable, and never in its JSON", async () => {
    const explain = 'explain --period p --vehicle v';
    const env = { FLEETMETER_UNITS: 'Miles' };
    const { stdout } = await read(explain, { env });
    assert.match(
      stdout,
      new RegExp(`Counted mi.*Total +${miles(18, 3)} +${miles(2, 3)}\n.*drove ${miles(18, 3)} mi,`, 's'),
    );
    assert.equal((await read(`${explain} --units mi`)).stdout, stdout);
    assert.match((await read(`${explain} --units km`, { env })).stdout, /drove 10\.015 km/);
    assert.match((await read(explain, { env: { FLEETMETER_UNITS: '' } })).stdout, /drove 10\.015 km/);
    assertMetres((await read(`${explain} --json`, { env })).json.totals.distance_m, 18 * HOP_M, 'distance', 1);
    const { stderr } = await read(explain, { env: { FLEETMETER_UNITS: 'leagues' }, status: 2 });
    assert.match(stderr, /'leagues'.*FLEETMETER_UNITS.*Give km or mi/);
  });

  it('are further columns of an export, and leave those in metres as they are', async () => {
    const env = { FLEETMETER_UNITS: 'mi' };
    const inMetres = parse((await read('export vehicles', { env })).stdout);
    assert.deepEqual(
      inMetres[0].filter((name) => name.endsWith('_mi')),
      [],
    );
    const asked = parse((await read('export vehicles --units mi')).stdout);
    assert.deepEqual(
      asked.map((row) => row.filter((_, n) => !asked[0][n].endsWith('_mi'))),
      inMetres,
    );

    const [names, first] = await readSheet(join((await read('export vehicles --out a.xlsx', { env })).cwd, 'a.xlsx'));
    assert.deepEqual(names, asked[0]);
    const cell = (name) => first[names.indexOf(name)] ?? null;
    assert.equal(cell('distance_mi'), cell('distance_m') / MILE_M);
    assert.deepEqual([cell('break_distance_mi').toFixed(2), cell('road_distance_mi')], [miles(2), null]);

    const { json, stderr } = await read('export vehicles --format json --units mi');
    assert.deepEqual(Object.keys(json[0]), inMetres[0]);
    assert.match(stderr, /--units does not apply to json/);
  });
});
