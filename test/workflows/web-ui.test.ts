import assert from 'node:assert/strict';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterTest } from '../support/after-test';
import { exits, ingestArgs, run, startCommand } from '../support/command';
import { holdLock } from '../support/hold';
import { drive, hourFolder, hourlyLake, period, writeLake } from '../support/lakes';
import { launchChromium } from '../support/servers/chromium';
import { sharedTemporal } from '../support/servers/shared-servers';
import { newWarehouse } from '../support/warehouses';

describe('the Temporal Web UI', () => {
  let browser;
  let env;
  before(async function () {
    this.timeout(600_000);
    const { address, uiUrl } = await sharedTemporal();
    env = { TEMPORAL_ADDRESS: address, FLEETMETER_UI_URL: uiUrl };
    browser = await launchChromium();
  });
  after(() => browser?.close());

  /** Opens a tab of the workflow whose link the command printed, and waits until its frames show all of `patterns`. */
  async function visit(command, tab, ...patterns) {
    const [, link] = await command.prints(/Web UI: (\S+)\n/);
    const page = await browser.newPage({ viewport: { width: 1280, height: 1100 } });
    afterTest(() => page.close());
    await page.goto(link);
    await page.getByRole('tab', { name: tab }).click();
    for (let attempt = 0; ; attempt++) {
      const texts = await Promise.all(
        page.frames().map((frame) =>
          frame
            .locator('body')
            .innerText({ timeout: 1000 })
            .catch(() => ''),
        ),
      );
      const missing = patterns.filter((pattern) => !pattern.test(texts.join('\n')));
      if (missing.length === 0) break;
      assert.ok(attempt < 100, `The page lacks ${missing}:\n${texts.join('\n')}`);
      await page.waitForTimeout(200);
    }
    if (process.env.FLEETMETER_SCREENSHOTS)
      await page.screenshot({ path: join(process.env.FLEETMETER_SCREENSHOTS, `${Date.now()}.png`) });
    return page;
  }

  it('shows what a run covers, how far it is, and then its answer', async () => {
    const hostile = '[x](//x.example) <b>|*y*';
    const lake = writeLake(
      { [`${hourFolder(0)}/more.txt`]: [period(hostile, 40, 45), ...drive('v1', 40, 45)] },
      hourlyLake(3),
    );
    const warehouse = await newWarehouse('mysql');
    const held = await holdLock(warehouse, 'hour 2019-06-01T13');
    const command = startCommand(ingestArgs(lake, warehouse.url, '--to', '2019-06-02'), { env });
    await held.reached();
    await visit(
      command,
      'User Metadata',
      /Load 2019-06-01 to 2019-06-02/,
      /Warehouse: mysql:\/\/127/,
      /Hours loaded: 2 of 3/,
    );
    await held.release();
    await exits(command);

    // The live details are a query, which takes a worker. The result and the steps' summaries are in the history.
    await visit(
      command,
      'Timeline',
      /completed/i,
      /Load 2019-06-01T13/,
      /Measure p2 of org/,
      /Done. Average: 4.868 km/,
    );
    await startCommand(['worker', '--source', lake, '--database', warehouse.url], { env }).prints(/Worker ready/);
    const page = await visit(
      command,
      'User Metadata',
      /Average distance: 4\.868 km/,
      /\[x\]\(\/\/x\.example\) <b>\|\*y\* of org: 2\.782 km \(vehicles: 1\)/,
    );
    for (const frame of page.frames()) assert.equal(await frame.locator('a[href*="x.example"]').count(), 0);
  });

  it('shows a failed load as a failed workflow, with the file and the reason @long', async () => {
    const lake = writeLake({ [`${hourFolder(1)}/cut.gz`]: gzipSync('{}').subarray(0, 12) }, hourlyLake(2));
    const command = await run(ingestArgs(lake, (await newWarehouse('sqlite')).url), { env, status: 1 });
    await visit(command, 'Timeline', /Failed/, /Cannot read 2019\/06\/01\/13\/cut\.gz: .*cut off/);
  });
});
