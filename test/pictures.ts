// Makes the manual's pictures from a real run over the demo lake: `npm run pictures`.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { messageOf } from '../activities/errors';
import { withCleanup } from '../scripts/cli/cleanup';
import { tell } from '../scripts/cli/terminal';
import { startLocalTemporal } from '../worker/local-temporal';
import { spawnTethered } from '../worker/programs';
import { BIN, cleanEnv } from './support/command';
import { ROOT } from './support/lakes';
import { launchChromium } from './support/servers/chromium';
import { runProgram } from './support/servers/run-program';
import { tempFolder } from './support/servers/temp-folder';

const IMAGES = join(ROOT, 'docs', 'images');

function makePictures(): Promise<void> {
  return withCleanup(async (defer) => {
    const temporal = await startLocalTemporal({ onNotice: tell });
    defer(() => temporal.stop());
    const options = {
      cwd: tempFolder('fleet'),
      env: { ...cleanEnv(), TEMPORAL_ADDRESS: temporal.address, FLEETMETER_UI_URL: temporal.uiUrl },
    };
    const fleetmeter = (...args: string[]): Promise<string> => runProgram([process.execPath, BIN, ...args], options);

    // The Web UI asks a worker for a run's details, so one must outlive the run.
    const worker = spawnTethered(process.execPath, [BIN, 'worker'], options);
    defer(() => worker.stop('SIGTERM'));
    if (!(await worker.prints(/Worker ready/))) throw new Error(`The worker did not start:\n${worker.outputTail()}`);
    const printed = await fleetmeter('start-workflow', '--from', '2019-06-01', '--no-worker');
    const [, link] = /Web UI: (\S+)/.exec(printed)!;
    await fleetmeter('report', '--out', 'report.html');

    const browser = await launchChromium();
    defer(() => browser.close());
    await pictureReport(browser, join(options.cwd, 'report.html'));
    await pictureWebUi(browser, link!);
  });
}

/** From the top down to the map, with one vehicle chosen. */
async function pictureReport(browser: Browser, file: string): Promise<void> {
  const page = await browser.newPage({ viewport: { width: 1040, height: 900 } });
  await page.goto(pathToFileURL(file).href);
  await page.waitForSelector('[data-state=ready]');
  await page.selectOption('#map-vehicle', { index: 1 });
  await page.evaluate('scrollTo(0, 0)');
  const map = (await page.locator('#map').boundingBox())!;
  const clip = { x: 0, y: 0, width: 1040, height: map.y + map.height + 24 };
  await page.screenshot({ path: join(IMAGES, 'report.png'), fullPage: true, clip });
  tell('Wrote docs/images/report.png');
}

async function pictureWebUi(browser: Browser, url: string): Promise<void> {
  const page = await browser.newPage({
    viewport: { width: 1280, height: 1100 },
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
