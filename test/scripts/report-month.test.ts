import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { shortened } from '../../scripts/report/shared/shortened';
import { run } from '../support/command';
import { drive, fix, HOP_M, period, ROOT, writeLake } from '../support/lakes';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { ingestDirectly, loadedUrl, using } from '../support/warehouses';
import { km, useBrowser, writeReport } from './report-support';

const MONTH = join(ROOT, 'test', 'cases', 'month');
const FILE = '2019/06/01/12/events.txt';
const plain = (text) => text.replaceAll(',', '');
const firstOf = async (page, table, columns) =>
  (await page.rowsOf(table)).map((row) => row.slice(0, columns).map(plain));

async function mappedUrl(lake, mapping) {
  const url = await newDatabaseUrl('sqlite');
  await using(url, (warehouse) => ingestDirectly(warehouse, lake, { mapping }));
  return url;
}

describe('the report of a month', () => {
  const open = useBrowser();
  let url, report;
  before(async () => {
    url = await mappedUrl(join(MONTH, 'lake'), JSON.parse(readFileSync(join(MONTH, 'fleetmeter.json'), 'utf8')));
  });
  beforeEach(async () => (report ??= await writeReport(url, '--month', '2024-03')));

  it('gives the figures of totals, with the names apart and the longest distance first', async () => {
    const totals = async (...flags) =>
      (await run(['totals', '--database', url, '--month', '2024-03', '--format', 'json', ...flags])).json.sort(
        (a, b) => b.distance_m - a.distance_m,
      );
    const shown = (key) => (row) => [
      row[key],
      km(row.distance_m),
      km(row.estimated_distance_m),
      (row.counted_seconds / 3600).toFixed(2),
    ];
    const page = await open(report);
    const names = await totals();
    assert.equal(await page.textOf('#answer-title'), 'Total distance · day');
    assert.equal(plain(await page.textOf('#total')), km(names[0].distance_m));
    assert.equal(await page.textOf('#average'), km(names[0].average_distance_m));
    assert.deepEqual(await firstOf(page, '#name-table', 4), names.map(shown('period_name')));
    const dates = await totals('--name', 'day', '--by', 'date');
    assert.equal(await page.textOf('#typical'), km(dates[15].distance_m));
    assert.deepEqual(
      report
        .block('data-index')
        .trends[0].map(([dateMs, metres]) => [new Date(dateMs).toISOString().slice(0, 10), km(metres)]),
      dates.map((row) => [row.service_date, km(row.distance_m)]).sort(),
    );

    await page.click('#name-table button:has-text("shift")');
    await page.painted();
    const vehicles = await totals('--name', 'shift', '--by', 'vehicle');
    assert.deepEqual(await firstOf(page, '#vehicle-table', 4), vehicles.map(shown('vehicle_id')));
    page.assertQuiet();
  });

  it("is titled by the choice, in the warehouse's zone unless another is given", async () => {
    const page = await open(report);
    assert.equal(await page.title(), 'Distance report · March 2024 · Fleetmeter');
    assert.match(await page.textOf('header'), /Fri 1 Mar 2024, 00:00 – Sun 31 Mar 2024, 24:00 Times in Europe\/Berlin/);
    const { html } = await writeReport(url, '--date', '2024-03-04..2024-03-05', '--name', 'peak', '--timezone', 'UTC');
    assert.match(html, /<h1>Distance report · Mon 4 Mar 2024 – Tue 5 Mar 2024 · peak<.*Mon 4 Mar 2024, 06:30/s);
  });

  it('finds periods by weekday, date and name', async () => {
    const page = await open(report);
    const found = async (text) => {
      await page.fill('#period-search', text);
      return (await firstOf(page, '#period-table', 1)).flat().sort();
    };
    assert.deepEqual(
      await found('Monday peak'),
      ['04', '11', '18', '25'].map((day) => `2024-03-${day}-peak`),
    );
    assert.ok((await found('4 Mar')).every((id) => id.startsWith('2024-03-04')));
    assert.deepEqual(await found('shift spare 2024-03-06'), ['2024-03-06-spare']);
  });

  it('goes back and forward between choices, and keeps one over a reload', async () => {
    const page = await open(report);
    const state = async () => {
      await page.painted();
      const lists = ['#vehicles-period', '#map-period', '#map-vehicle', '#trend-measure'];
      return [...(await Promise.all(lists.map((list) => page.inputValue(list)))), await page.textOf('#map-facts')];
    };
    const states = [await state()];
    for (const step of [
      () => page.click('#period-table tbody button >> nth=3'),
      () => page.click('#vehicle-table tbody button'),
      () => page.selectOption('#trend-measure', 'time'),
    ]) {
      await step();
      states.push(await state());
    }
    assert.equal(new Set(states.map(String)).size, 4);
    await page.reload();
    assert.deepEqual(await state(), states[3]);
    for (const at of [2, 1, 0]) {
      await page.goBack();
      assert.deepEqual(await state(), states[at]);
    }
    await page.goForward();
    assert.deepEqual(await state(), states[1]);
    await page.goto(`${page.url().split('#')[0]}#period=%E0&vehicle=nobody&trend=x`);
    assert.deepEqual(await state(), states[0]);
    page.assertQuiet();
  });

  it('fits a phone @long', async () => {
    const page = await open(report, { viewport: { width: 360, height: 740 } });
    assert.equal(await page.evaluate('document.documentElement.scrollWidth - innerWidth'), 0);
  });
});

describe("the report's page", () => {
  const open = useBrowser();
  const opened = async (events) => open(await writeReport(await loadedUrl(writeLake({ [FILE]: events }))));
  const twin = (from) =>
    Array.from({ length: 29 }, (_, n) => fix('v', from + n + 0.5, 52.4 + 0.005 * n, { lng: 13.7 }));

  it('lists doubtful vehicles, and leads to a period in which they have the doubt', async () => {
    const page = await opened([
      period('bad', 0, 30),
      period('good', 30, 60),
      ...drive('v', 0, 60),
      ...twin(0),
      ...drive('w', 0, 60),
    ]);
    assert.deepEqual(await page.rowsOf('#doubt-table'), [['v', km(30 * HOP_M)]]);
    for (const table of ['#vehicle-table', '#doubt-table']) {
      await page.selectOption('#map-period', '1');
      await page.click(`${table} button:has(bdi:text-is("v"))`);
      await page.painted();
      assert.equal(await page.inputValue('#map-period'), '0');
      assert.match(await page.textOf('#map-note'), /This distance is doubtful/);
    }
    page.assertQuiet();
  });

  it('draws what was removed on top and within the view, and can zoom in on the rest', async () => {
    const spike = fix('bus', 10, 52.45, { lng: 15 });
    const page = await opened([period('day', 0, 20), ...drive('bus', 0, 9), spike, ...drive('bus', 11, 20)]);
    await page.selectOption('#map-vehicle', { label: 'bus' });
    await page.painted();
    const order = await page.$$eval('#map-view path', (paths) => paths.map((path) => path.classList[0]));
    assert.deepEqual([...new Set(order)], ['line-counted', 'line-kept', 'line-noise']);
    const isInView = async () => {
      const [view, line] = await Promise.all(
        ['#map-view', '.line-noise'].map((one) => page.locator(one).first().boundingBox()),
      );
      return line.x >= view.x && line.x + line.width <= view.x + view.width;
    };
    assert.equal(await isInView(), true);
    await page.check('#map-close');
    assert.equal(await isInView(), false);
  });

  it("leaves no other period's track or distance on the map", async () => {
    const url = await loadedUrl(
      writeLake({ [FILE]: [period('old', 0, 10), period('new', 10, 40), ...drive('v', 0, 40)] }),
    );
    await using(url, ({ db }) =>
      db('period_distances')
        .where('period_id', 'old')
        .update({ pruned_at: db.ref('finish') }),
    );
    const page = await open(await writeReport(url));
    await page.click('#vehicle-table tbody button');
    await page.waitForSelector('#map-view .line-counted', { state: 'attached' });
    await page.click('#period-table button:has-text("old")');
    await page.painted();
    assert.equal(await page.locator('#map-view path').count(), 0);
    assert.ok((await page.textOf('#map-facts')).startsWith(`Counted ${km(10 * HOP_M)} km`));
    assert.match(await page.textOf('#map-missing'), /no tracks, because its positions were pruned/);
    page.assertQuiet();
  });

  it('gives the average of those that moved, and warns where periods of one name overlap', async () => {
    const parked = [0, 10].map((at) => fix('parked', at, 52));
    const page = await opened([period('a', 0, 10), period('b', 0, 10), ...drive('v', 0, 10), ...parked]);
    assert.ok((await page.textOf('.facts')).includes(`${km(5 * HOP_M)} km ${km(10 * HOP_M)} km for those that moved`));
    assert.match(await page.textOf('#answer'), /Some of these periods overlap/);
  });

  it('adds names that do not overlap but averages none across them, and finds September', async () => {
    const days = Array.from(
      { length: 10 },
      (_, n) => (Date.UTC(2024, 7, 28 + n, 12) - Date.UTC(2019, 5, 1, 12)) / 60_000,
    );
    const fixes = days.flatMap((noon) => [0, 1, 61, 62, 63].map((at, n) => fix('v', noon + at, 52.4 + 0.005 * n)));
    const names = ['<img src=x> early', 'late'];
    const periods = names.map((name, n) => ({ name, start: `1${2 + n}:00`, finish: `1${2 + n}:30` }));
    const page = await open(await writeReport(await mappedUrl(writeLake({ [FILE]: fixes }), { periods })));
    assert.equal(await page.textOf('#total'), km(30 * HOP_M));
    assert.equal(await page.locator('#average, img').count(), 0);
    assert.deepEqual(await firstOf(page, '#name-table', 2), [
      [names[1], km(20 * HOP_M)],
      [names[0], km(10 * HOP_M)],
    ]);
    for (const month of ['Sep 2024', 'september 2024']) {
      await page.fill('#period-search', month);
      assert.equal((await page.rowsOf('#period-table')).length, 12);
    }
    page.assertQuiet();
  });
});

describe('shortened', () => {
  it('keeps different texts apart, and like ones alike', () => {
    const peaks = ['2024-09-02-morning-peak', '2024-09-02-evening-peak', '2024-09-02-morning-peak', 'day'];
    assert.deepEqual(shortened(peaks, 16), ['…morning-peak', '…evening-peak', '…morning-peak', 'day']);
    const twoDays = [...new Set(peaks), '2024-09-03-morning-peak', '2024-09-03-evening-peak'];
    assert.equal(new Set(shortened(twoDays, 16)).size, twoDays.length);
  });
});
