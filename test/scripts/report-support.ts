import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { afterTest } from '../support/after-test';
import { run } from '../support/command';
import { launchChromium } from '../support/servers/chromium';

/** Runs the command, and reads back what it wrote. */
export async function writeReport(database, ...flags) {
  const { cwd, stdout, stderr } = await run(['report', '--database', database, ...flags]);
  const file = join(cwd, 'report.html');
  const html = readFileSync(file, 'utf8');
  const blocks = new Map(
    [...html.matchAll(/<script type="application\/gzip" id="(.+?)">(.*?)</g)].map((m) => [m[1], m[2]]),
  );
  const block = (id) => JSON.parse(gunzipSync(Buffer.from(blocks.get(id), 'base64')).toString());
  return { file, html, stdout, stderr, blockIds: [...blocks.keys()], block };
}

/** Every line of every track in the file, its points in degrees. */
export function linesIn(report) {
  const blocks = report.blockIds.filter((id) => id.startsWith('data-tracks-')).map(report.block);
  return blocks.flat(2).map(([kind, , , , , path]) => {
    const points = [];
    for (let at = 0, lat = 0, lng = 0; at < path.length; at += 2)
      points.push([(lat += path[at]) / 1e5, (lng += path[at + 1]) / 1e5]);
    return { kind, points };
  });
}

/** Gives the calling suite a browser, and returns the function that opens a report in it, with the network off. */
export function useBrowser() {
  let browser;
  before(async () => (browser = await launchChromium()));
  after(() => browser?.close());

  return async function open({ file, blockIds }, options = {}) {
    const page = await browser.newPage({ offline: true, timezoneId: 'Pacific/Auckland', locale: 'de-DE', ...options });
    afterTest(() => page.close());
    page.setDefaultTimeout(20_000);
    const requests = [];
    const complaints = [];
    page.on('request', (request) => /^(file|data):/.test(request.url()) || requests.push(request.url()));
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()));
    await page.goto(pathToFileURL(file).href);
    if (blockIds.length > 0 && options.javaScriptEnabled !== false) await page.waitForSelector('[data-state=ready]');
    return Object.assign(page, {
      asked: requests,
      complaints,
      /** Waits until the page shows the choice in its address. */
      painted: () => page.waitForFunction(() => document.documentElement.dataset.painted === location.hash),
      textOf: async (selector) => (await page.innerText(selector)).replace(/\s+/g, ' ').trim(),
      /** Each row of a table as its name, then its figures. */
      rowsOf: (selector) =>
        page.$$eval(`${selector} tbody tr`, (rows) =>
          rows.map((row) => [...row.querySelectorAll('bdi, td')].map((cell) => cell.textContent.trim())),
        ),
      assertQuiet: () => assert.deepEqual([...requests, ...complaints], []),
    });
  };
}

export const km = (metres) => (metres / 1000).toFixed(2);
