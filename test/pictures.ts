// Makes the manual's pictures from real runs over the demo lake and a simulated month: `npm run pictures`.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { messageOf } from '../activities/errors';
import { aggregate, loadLake, openLake, openWarehouse } from '../index';
import { withCleanup } from '../scripts/cli/cleanup';
import { tell } from '../scripts/cli/terminal';
import { startLocalTemporal } from '../worker/local-temporal';
import { spawnTethered } from '../worker/programs';
import { DAY_AND_PEAKS, writeBusMonth } from './support/bus-month';
import { BIN, cleanEnv } from './support/command';
import { ROOT } from './support/lakes';
import { launchChromium } from './support/servers/chromium';
import { startDatabaseServer } from './support/servers/database-server';
import { runProgram } from './support/servers/run-program';
import { tempFolder } from './support/servers/temp-folder';

const IMAGES = join(ROOT, 'docs', 'images');
const COLUMN_PX = 860;
const MARGIN_PX = 40;

function makePictures(): Promise<void> {
  return withCleanup(async (defer) => {
    const temporal = await startLocalTemporal({ onNotice: tell });
    defer(() => temporal.stop());
    // The Web UI names the warehouse, and an SQLite file would bring its path into the picture.
    const mysql = await startDatabaseServer('mysql');
    defer(() => mysql.stop());
    const options = {
      cwd: tempFolder('fleet'),
      env: {
        ...cleanEnv(),
        DATABASE_URL: await mysql.createDatabase(),
        TEMPORAL_ADDRESS: temporal.address,
        FLEETMETER_UI_URL: temporal.uiUrl,
      },
    };
    const fleetmeter = (...args: string[]): Promise<string> => runProgram([process.execPath, BIN, ...args], options);

    // The Web UI asks a worker for a run's details, so one must outlive the run.
    const worker = spawnTethered(process.execPath, [BIN, 'worker'], options);
    defer(() => worker.stop('SIGTERM'));
    if (!(await worker.prints(/Worker ready/))) throw new Error(`The worker did not start:\n${worker.outputTail()}`);
    const printed = await fleetmeter('start-workflow', '--from', '2019-06-01', '--no-worker');
    const [, link] = /Web UI: (\S+)/.exec(printed)!;
    const database = await loadMonth();
    await fleetmeter('report', '--database', database, '--month', '2024-09', '--out', 'report.html');

    const browser = await launchChromium();
    defer(() => browser.close());
    await pictureReport(browser, join(options.cwd, 'report.html'));
    await pictureWebUi(browser, link!);
  });
}

async function loadMonth(): Promise<string> {
  const [lake, url] = [tempFolder('month'), `sqlite:${join(tempFolder('month'), 'warehouse.sqlite')}`];
  writeBusMonth(lake, 5, 15);
  const warehouse = await openWarehouse(url);
  try {
    await loadLake(warehouse, await openLake(lake), { mapping: DAY_AND_PEAKS });
    await aggregate(warehouse);
  } finally {
    await warehouse.close();
  }
  return url;
}

/** In two columns: from the top to the trend, and the vehicles with one of their tracks. */
async function pictureReport(browser: Browser, file: string): Promise<void> {
  const page = await browser.newPage({ viewport: { width: COLUMN_PX, height: 900 }, deviceScaleFactor: 1.5 });
  await page.goto(pathToFileURL(file).href);
  await page.waitForSelector('[data-state=ready]');
  await page.click('#vehicle-table tbody button');
  await page.waitForSelector('#map-view .line-counted');
  await page.evaluate('document.activeElement.blur(), scrollTo(0, 0)');

  const [vehicles, note] = [
    await page.locator('#vehicles h2').boundingBox(),
    await page.locator('#map-note').boundingBox(),
  ];
  const cutY = vehicles!.y - MARGIN_PX;
  const column = async (y: number, height: number): Promise<string> => {
    const png = await page.screenshot({ fullPage: true, clip: { x: 0, y, width: COLUMN_PX, height } });
    return `<img width="${COLUMN_PX}" src="data:image/png;base64,${png.toString('base64')}">`;
  };
  const columns = [await column(0, cutY), await column(cutY, note!.y + note!.height + 4 - cutY)];
  const sheet = await browser.newPage({ viewport: { width: 2 * COLUMN_PX, height: 900 }, deviceScaleFactor: 1.5 });
  await sheet.setContent(`<body style="margin: 0; display: flex; align-items: start">${columns.join('')}</body>`);
  await sheet.screenshot({ path: join(IMAGES, 'report.png'), fullPage: true });
  tell('Wrote docs/images/report.png');
}

async function pictureWebUi(browser: Browser, url: string): Promise<void> {
  const page = await browser.newPage({
    viewport: { width: 1440, height: 900 },
    timezoneId: 'UTC',
    colorScheme: 'light',
  });
  await page.goto(url);
  await page.getByRole('tab', { name: 'User Metadata' }).click();
  // The Web UI draws each piece of Markdown in a frame of its own.
  const hasAnswer = async (): Promise<boolean> =>
    (await Promise.all(page.frames().map((frame) => frame.getByText('Latest periods').count()))).some(Boolean);
  for (let attempt = 0; !(await hasAnswer()); attempt++) {
    if (attempt === 100) throw new Error("The Web UI does not show the run's answer.");
    await page.waitForTimeout(200);
  }
  // A frame takes its height a moment after its text is there.
  await page.waitForTimeout(1000);
  await page.screenshot({ path: join(IMAGES, 'web-ui.png') });
  tell('Wrote docs/images/web-ui.png');
}

makePictures().catch((error: unknown) => {
  tell(messageOf(error));
  process.exit(1);
});
