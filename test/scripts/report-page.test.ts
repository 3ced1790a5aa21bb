import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { aggregate, loadLake } from '../../index';
import { openSource } from '../../scripts/run/open-resources';
import { resolveSettings } from '../../worker/settings';
import { until } from '../support/command';
import { door2door, drive, fix, HOP_M, jsonLines, lifecycle, period, writeLake } from '../support/lakes';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { loadedUrl, publicTables, using } from '../support/warehouses';
import { km, useBrowser, writeReport } from './report-support';

const FILE = '2019/06/01/12/events.txt';
const PHONE = { viewport: { width: 360, height: 740 } };
const PIXEL = Buffer.from('R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7', 'base64');

const hasInk = (page, selector) =>
  until(
    () =>
      page.$eval(selector, (canvas) =>
        canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean),
      ),
    `a drawing in ${selector}`,
    { withinMs: 20_000 },
  );
const overflowPx = (page) => page.evaluate('document.documentElement.scrollWidth - innerWidth');
const namesIn = async (page, table) => (await page.rowsOf(table)).map(([name]) => name);

describe('the report in a browser', () => {
  const open = useBrowser();

  describe('of the demo', () => {
    let url, report, periods, vehicles;
    before(async () => {
      const lake = await openSource(resolveSettings({}, { FLEETMETER_HOME: tempFolder('home') }));
      url = await newDatabaseUrl('sqlite');
      await using(url, async (warehouse) => {
        await loadLake(warehouse, lake);
        await aggregate(warehouse);
      });
      const tables = await publicTables(url, { except: ['vehicle_locations'] });
      periods = tables.period_distances.sort((a, b) => a.start.localeCompare(b.start));
      vehicles = tables.vehicle_period_distances;
    });
    beforeEach(async () => (report ??= await writeReport(url)));

    const sum = (rows, column) => rows.reduce((all, row) => all + row[column], 0);
    async function assertAnswer(page) {
      const noiseM = sum(vehicles, 'raw_distance_m') - sum(vehicles, 'distance_m');
      assert.equal((await page.textOf('#total')).replace(',', ''), km(sum(vehicles, 'distance_m')));
      assert.equal(await page.textOf('#average'), km(sum(vehicles, 'distance_m') / vehicles.length));
      assert.ok((await page.textOf('.sum .on-break')).includes(`− ${km(sum(vehicles, 'break_distance_m'))} km`));
      assert.ok((await page.textOf('.sum .noise')).includes(`− ${km(noiseM)} km`));
      assert.deepEqual(
        await page.rowsOf('#period-table'),
        periods.map((row) => [
          ...[row.period_id, km(row.total_distance_m)],
          ...[row.total_counted_seconds, row.total_moving_seconds].map((seconds) => (seconds / 3600).toFixed(2)),
          ...[km(row.average_distance_m), String(row.vehicles), km(row.total_break_distance_m)],
          km(row.total_raw_distance_m - row.total_distance_m),
          km(row.total_gap_distance_m),
        ]),
      );
    }

    it("gives the warehouse's figures, draws its charts and map, and asks for nothing", async () => {
      const page = await open(report);
      await assertAnswer(page);
      assert.match(await page.textOf('header'), /Times in UTC, distances in kilometres.*Demo\. .*not real data/);
      for (const canvas of ['#trend-chart', '#spread-chart', '#map-view canvas']) await hasInk(page, canvas);
      assert.ok(!(await page.isVisible('#no-script')));
      page.assertQuiet();
    });

    it('gives the answer with scripts off, and no empty frames', async () => {
      const page = await open(report, { javaScriptEnabled: false });
      await assertAnswer(page);
      assert.match(await page.textOf('#no-script'), /open it in a browser/);
      assert.deepEqual([await page.isVisible('#map'), await page.isVisible('#quality')], [false, true]);
    });

    it('goes from a period to its vehicles, sorts, searches and maps them, by keyboard alone', async () => {
      const page = await open(report);
      const own = vehicles.filter((row) => row.period_id === periods[1].period_id);
      const longestFirst = own
        .sort((a, b) => b.distance_m - a.distance_m)
        .map((row) => [row.vehicle_id, km(row.distance_m)]);
      const shown = async () => (await page.rowsOf('#vehicle-table')).map((row) => row.slice(0, 2));
      async function tabTo(text) {
        for (let presses = 0; presses < 60; presses++) {
          await page.keyboard.press('Tab');
          const label = await page.evaluate('document.activeElement.placeholder ?? document.activeElement.textContent');
          if (label.trim() === text) return;
        }
        assert.fail(`The Tab key does not reach ${text}.`);
      }

      await tabTo(periods[1].period_id);
      await page.keyboard.press('Enter');
      await page.painted();
      assert.deepEqual(await shown(), longestFirst);
      assert.ok((await page.textOf('#spread-facts')).includes(`Longest ${longestFirst[0][1]} km`));

      await tabTo('Distance km');
      await page.keyboard.press('Enter');
      assert.deepEqual(await shown(), longestFirst.toReversed());
      assert.equal(await page.textOf('#vehicle-table [aria-sort=ascending]'), 'Distance km');

      const [id, distance] = longestFirst[2];
      await page.focus('#vehicle-search');
      await page.keyboard.type(id.toUpperCase());
      assert.deepEqual(await shown(), [[id, distance]]);
      await tabTo(id);
      await page.keyboard.press('Enter');
      await page.waitForSelector(`#map-facts:has-text("${distance} km")`);

      const scale = await page.textOf('.leaflet-control-scale');
      assert.match(scale, /^\d+ k?m$/);
      await page.keyboard.press('Tab');
      await page.keyboard.press('Equal');
      await until(async () => (await page.textOf('.leaflet-control-scale')) !== scale, 'the map to zoom');
      page.assertQuiet();
    });

    it('asks for tiles only once they are turned on, and may ask for nothing else @long', async () => {
      const page = await open(report);
      await page.route(/^https?:/, (route) => route.fulfill({ contentType: 'image/gif', body: PIXEL }));
      await page.click('.leaflet-control-zoom-in');
      page.assertQuiet();
      await page.check('#map-tiles');
      await page.waitForSelector('.leaflet-tile-loaded');
      assert.ok(page.asked.length > 0);
      for (const url of page.asked) assert.match(url, /^https:\/\/tile\.openstreetmap\.org\/\d+\/\d+\/\d+\.png$/);
      assert.match(await page.textOf('.leaflet-control-attribution'), /OpenStreetMap contributors/);

      const policy = await page.getAttribute('meta[http-equiv=Content-Security-Policy]', 'content');
      assert.equal(
        policy.replace(/'sha256-.+?'/g, 'HASH'),
        "default-src 'none'; base-uri 'none'; form-action 'none'; style-src HASH; script-src HASH; " +
          'img-src data: https://tile.openstreetmap.org',
      );
    });

    it('says so when the street map cannot be had @long', async () => {
      const page = await open(report);
      await page.route(/^https?:/, (route) => route.abort());
      await page.check('#map-tiles');
      await page.waitForSelector('#tiles-failed');
      await page.uncheck('#map-tiles');
      assert.ok(!(await page.isVisible('#tiles-failed')));
    });

    it('fits a phone @long', async () => {
      assert.equal(await overflowPx(await open(report, PHONE)), 0);
    });

    it("tells times in the zone that was asked for, and not in the reader's @long", async () => {
      const page = await open(await writeReport(url, '--timezone', 'asia/tokyo', '--period', 'evening-peak'));
      assert.match(await page.textOf('header'), /Times in Asia\/Tokyo.*Narrowed to period “evening-peak”/);
      assert.equal(await page.textOf('#period-table tbody small'), 'Sun 2 Jun 2019, 01:00 – 04:00');
      page.assertQuiet();
    });
  });

  it("shows door2door's sample, a page of vehicles at a time, and all of them on paper @long", async function () {
    const { lake, expectedFile } = door2door(this);
    const expected = JSON.parse(readFileSync(expectedFile, 'utf8')).periods;
    const page = await open(await writeReport(await loadedUrl(lake)));
    const rows = await page.rowsOf('#period-table');
    assert.equal(rows.length, expected.length);
    for (const { period_id, vehicles, average_raw_distance_m } of expected) {
      const [, total, , , , count, , noise] = rows.find(([name]) => name === period_id);
      assert.equal(Number(count), vehicles);
      const rawM = (Number(total.replace(',', '')) + Number(noise)) * 1000;
      assert.ok(Math.abs(rawM / vehicles - average_raw_distance_m) <= 10, period_id);
    }
    assert.doesNotMatch(await page.textOf('body'), /demo/i);
    await hasInk(page, '#map-view canvas');

    const ids = new Set(expected.flatMap((one) => Object.keys(one.raw_distance_m)));
    const seen = await namesIn(page, '#vehicle-table');
    while (await page.isEnabled('#vehicle-table button:text("Next")')) {
      await page.click('#vehicle-table button:text("Next")');
      seen.push(...(await namesIn(page, '#vehicle-table')));
    }
    assert.deepEqual(seen.sort(), [...ids].sort());

    await page.evaluate(`addEventListener('beforeprint', () => {
      window.printed = document.querySelectorAll('#vehicle-table tbody tr').length;
    })`);
    await page.pdf();
    assert.equal(await page.evaluate('printed'), ids.size);
    page.assertQuiet();
  });

  it("draws a vehicle's counted, noisy and bridged parts apart", async () => {
    const fixes = [
      ...drive('bus', 0, 9),
      fix('bus', 10, 52.45, { lng: 14 }),
      ...drive('bus', 11, 20),
      ...drive('bus', 50, 60),
    ];
    const page = await open(
      await writeReport(await loadedUrl(writeLake({ [FILE]: [period('day', 0, 60), ...fixes] }))),
    );
    assert.equal(await page.locator('#map-view path').count(), 0);
    await page.selectOption('#map-vehicle', { label: 'bus' });
    await page.painted();
    const drawn = (part) => page.locator(`#map-view .line-${part}`);
    assert.deepEqual(
      [await drawn('counted').count(), await drawn('noise').count(), await drawn('bridged').count()],
      [3, 2, 1],
    );
    assert.ok((await page.textOf('#map-facts')).includes(`bridged ${km(30 * HOP_M)} km`));
    await drawn('noise').last().hover();
    assert.match(await page.textOf('.leaflet-tooltip:has-text("Noise")'), /a spike 12:09:00 – 12:11:00 .* km recorded/);
    page.assertQuiet();
  });

  it('keeps hostile and long ids as text, and organizations apart @long', async () => {
    const hostile = '</script><img src=x>"\'&amp;<!--';
    const long = 'W'.repeat(255);
    const events = [
      ...[period(hostile, 0, 30, { org: hostile }), ...drive(hostile, 0, 20, { org: hostile })],
      ...[
        period(long, 5, 30, { org: long }),
        ...drive(hostile, 5, 15, { org: long }),
        ...drive(long, 5, 10, { org: long }),
      ],
      { ...lifecycle('break_end', hostile, 3, hostile), organization_id: hostile },
    ];
    const url = await loadedUrl(writeLake({ [FILE]: events }));
    const report = await writeReport(url);
    for (const javaScriptEnabled of [false, true]) {
      const page = await open(report, { ...PHONE, javaScriptEnabled });
      assert.deepEqual(
        (await page.rowsOf('#names')).map((row) => row.slice(0, 2)),
        [
          [hostile, km(20 * HOP_M)],
          [long, km(15 * HOP_M)],
        ],
      );
      assert.deepEqual(await namesIn(page, '#period-table'), [hostile, long]);
      assert.ok((await page.textOf('.warnings')).includes(`break ${hostile} of vehicle ${hostile}`));
      assert.equal(await page.locator('img').count(), 0);
      if (!javaScriptEnabled) continue;
      assert.deepEqual(await namesIn(page, '#vehicle-table'), [hostile]);
      await page.selectOption('#vehicles-period', 'totals-1');
      await page.painted();
      assert.deepEqual(await namesIn(page, '#vehicle-table'), [hostile, long]);
      assert.equal(await overflowPx(page), 0);
      page.assertQuiet();
    }

    const page = await open(await writeReport(url, '--organization', hostile));
    assert.ok((await page.textOf('header')).includes(`Narrowed to organization “${hostile}”`));
    await page.hover('#map-view');
    assert.equal(await page.textOf('.leaflet-tooltip'), hostile);
    assert.equal(await page.locator('img').count(), 0);
    page.assertQuiet();
  });

  it('shows each hour as loaded, missing, failed or with rejects, and warns of them', async () => {
    const lake = writeLake({
      [FILE]: [period('day', 0, 30), ...drive('bus', 0, 9), lifecycle('break_begin', 'bus', 5, 'lunch')],
      '2019/06/01/14/events.txt': ['not JSON', fix('bus', 10, 52.45)],
      '2019/06/01/15/events.txt.gz': gzipSync(jsonLines(drive('van', 0, 20))).subarray(0, 60),
    });
    const page = await open(await writeReport(await loadedUrl(lake)));
    const cells = await page.$$eval('.hours td[title]', (all) =>
      all.map((cell) => `${cell.title}|${cell.textContent.trim()}`),
    );
    assert.deepEqual(cells, [
      '2019-06-01 12:00 loaded: 1 file, 12 records, 0 rejected|',
      '2019-06-01 13:00 missing|–',
      '2019-06-01 14:00 loaded with rejects: 1 file, 2 records, 1 rejected|!',
      '2019-06-01 15:00 failed|×',
    ]);
    assert.match(await page.textOf('.warnings'), /1 file could not be read.*1 break has no end.*1 of 14 records/);
    assert.equal(await page.textOf('#answer a'), '3 warnings about the data');
  });

  it('says why there is no answer, and what to do @long', async () => {
    const idle = await loadedUrl(writeLake({ [FILE]: [period('day', 0, 30)] }));
    const cases = [
      [[`sqlite:${join(tempFolder('never'), 'loaded.sqlite')}`], /Nothing has been loaded yet.*start-workflow/],
      [[await loadedUrl(writeLake({ [FILE]: drive('bus', 0, 3) }))], /no operating periods yet.*status/],
      [[idle, '--from', '2020-01-01'], /No period matches the filters.*export periods/],
      [[idle], /No vehicle was in these periods/],
    ];
    for (const [args, explanation] of cases) {
      const page = await open(await writeReport(...args));
      assert.match(await page.textOf('#empty'), explanation);
      assert.doesNotMatch(await page.textOf('body'), /NaN|undefined|null|Infinity/);
      page.assertQuiet();
    }
  });
});
