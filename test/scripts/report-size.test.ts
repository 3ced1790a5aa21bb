import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { drive, period, writeLake } from '../support/lakes';
import { loadedUrl, newWarehouse } from '../support/warehouses';
import { km, linesIn, useBrowser, writeReport } from './report-support';
import { fillWindingMonth, fillYear } from './report-year';

async function yearWarehouse(shape) {
  const warehouse = await newWarehouse('sqlite');
  return { url: warehouse.url, averageM: await fillYear(warehouse, shape) };
}

describe('a large report @long', () => {
  const open = useBrowser();
  const assertSmall = ({ file }) => assert.ok(statSync(file).size < 10_000_000, `${statSync(file).size} bytes`);

  it('holds every row of a year of 1,000 vehicles in under 10 MB, and says which tracks it leaves out', async () => {
    const { url, averageM } = await yearWarehouse({ periodHours: 24, vehicles: 1000, idLength: 36, fixes: 100 });
    const report = await writeReport(url);
    assertSmall(report);
    assert.equal(report.block('data-index').listed.length, 365);

    const page = await open(report);
    assert.equal(await page.textOf('#average'), km(averageM));
    assert.match(await page.textOf('#map'), /only [\d,]+ of 365,000 tracks.*--period.*export tracks/);
    assert.match(report.stderr, /only [\d,]+ of 365,000 tracks/);
    assert.equal(await page.locator('.hours .missing').count(), 42);
    await page.selectOption('#vehicles-period', '0');
    await page.waitForSelector('#vehicles-note:has-text("1,000 vehicles in this period")');
    assert.equal(await page.textOf('#vehicle-table [role=status]'), '1–15 of 1,000');
    page.assertQuiet();
  });

  it('stays under 10 MB with hourly periods and the longest ids, and says which rows it leaves out', async () => {
    const { url, averageM } = await yearWarehouse({
      periodHours: 1,
      vehicles: 5,
      idLength: 255,
      newIds: true,
      fixes: 1,
    });
    const report = await writeReport(url);
    assertSmall(report);
    const page = await open(report);
    assert.equal(await page.textOf('#average'), km(averageM));
    assert.equal(await page.textOf('#period-table [role=status]'), '1–15 of 8,760');
    assert.match(await page.textOf('#trend-note'), /by service date/);
    assert.match(await page.textOf('#vehicles'), /rows of [\d,]+ of 8,760 periods.*export vehicles.*too many/);
    page.assertQuiet();
    const preview = await open(report, { javaScriptEnabled: false });
    assert.match(await preview.textOf('#period-table .omission'), /newest 400 of 8,760 periods/);
  });

  it('fills the room with doubtful tracks, then with days, and only then with peaks', async () => {
    const { url, db } = await newWarehouse('sqlite');
    await fillWindingMonth(db);
    const report = await writeReport(url);
    assertSmall(report);
    assert.ok(statSync(report.file).size > 9_700_000, `${statSync(report.file).size} bytes`);
    const { mapped, periods, vehicles } = report.block('data-index');
    const [oldest, ...others] = mapped;
    assert.deepEqual([periods[oldest.period].id, oldest.vehicles.map((one) => vehicles[one][1])], ['day-0', ['bus-7']]);
    assert.deepEqual(new Set(others.map(({ period }) => periods[period].name)), new Set(['day']));
    assert.equal(periods[others.at(-1).period].id, 'day-29');
    assert.match(report.stderr, /Doubtful ones come first, then the newest periods of the name with the most distance/);
  });

  it('draws a part of a fleet that is too large, and says so', async () => {
    const fleet = Array.from({ length: 2050 }, (_, n) => drive(`bus-${n}`, 0, 1)).flat();
    const report = await writeReport(
      await loadedUrl(writeLake({ '2019/06/01/12/a.txt': [period('day', 0, 9), ...fleet] })),
    );
    assert.equal(linesIn(report).length, 2000);
    assert.match(report.html, /only 2,000 of 2,050 tracks/);
  });
});
