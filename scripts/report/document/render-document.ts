import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { omissionsOf } from '../omissions';
import type { Report } from '../report';
import { clockOf, type Clock } from '../shared/clock';
import { TILE_ORIGIN } from '../shared/report-data';
import { html, Markup } from './html';
import { renderAnswer, renderEmptyState } from './render-answer';
import { renderDrawnSections } from './render-drawn-sections';
import { renderHeader, titleOf } from './render-header';
import { renderNames, renderPeriods } from './render-periods';
import { renderQuality } from './render-quality';

/** The whole file. Its text comes before its data and script, so that a preview of its beginning shows the answer. */
export function renderDocument(report: Report): string {
  const { data } = report;
  const clock = clockOf(report.timeZone);
  const omissions = omissionsOf(report);
  const style = pageAsset('page.css');
  const script = data && pageAsset('page.js');
  const main = [
    data ? renderAnswer(report, data.index) : renderEmptyState(report),
    data && renderNames(report, data.index),
    data && renderDrawnSections(data.index, omissions),
    renderPeriods(report, clock, omissions.periods),
    report.status && renderQuality(report.status),
  ];
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${securityPolicy(style, script)}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${report.demo && 'Demo · '}${titleOf(report)} · Fleetmeter</title>
        ${new Markup(`<style>${style}</style>`)}
      </head>
      <body>
        ${renderHeader(report, clock)}
        <main>${main}</main>
        ${renderNotes(report, clock)} ${data && new Markup(`${data.blocks.join('')}<script>${script}</script>`)}
      </body>
    </html>`.text;
}

/** The page's script or style sheet, as the build bundled it. */
function pageAsset(name: 'page.js' | 'page.css'): string {
  const path = join(dirname(require.resolve('fleetmeter/package.json')), 'dist', 'report', name);
  // HTML turns every line end into a line feed before the browser compares the text with its hash.
  return readFileSync(path, 'utf8').replace(/\r\n?/g, '\n');
}

/** Allows this one style sheet, this one script, and of the whole network only the map's tiles. */
function securityPolicy(style: string, script: string | null): string {
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  return [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    `style-src ${hash(style)}`,
    ...(script === null ? [] : [`script-src ${hash(script)}`, `img-src data: ${TILE_ORIGIN}`]),
  ].join('; ');
}

const TERMS = {
  Average:
    'A vehicle is in a period if it sent a position, or fix, there outside its breaks. That is one vehicle-period, ' +
    'and each weighs the same. One that hardly drove was parked. Figures are rounded to the last digit shown.',
  Time: 'The time from fix to fix, outside breaks. Moving is the part of it in which the vehicle drove.',
  'On breaks': 'The way between two fixes does not count if any of its time lies in a break.',
  Noise: 'Distance that the receiver made up: far-off spikes, jumps, drift while standing and zigzag while moving.',
  Doubtful: 'The positions cannot be trusted to give this distance to 5%. It is the best figure there is, and counts.',
  Bridged:
    'Where a vehicle was silent for long, the straight line counts in its distance. The road that it took may be longer.',
};

const ESTIMATE_TERM = {
  Estimate:
    'Straight lines between sparse fixes cut corners. This figure adds what they are likely to have cut, judged by how ' +
    'much each track winds. It is no measurement.',
};

const ROAD_TERM = {
  'Along roads':
    'Straight lines between sparse fixes cut corners. This figure follows the roads of a map instead, wherever both ' +
    'fixes lie on one, also across a silence. What is not matched keeps its straight lines. Roads © OpenStreetMap contributors.',
};

function renderNotes({ data, writtenMs, timeZone, includeBreaks }: Report, clock: Clock): Markup {
  const terms = Object.entries({
    ...TERMS,
    ...(data?.index.hasEstimates && ESTIMATE_TERM),
    ...(data?.index.hasRoads && ROAD_TERM),
  }).map(
    ([term, meaning]) =>
      html`<div>
        <dt>${term}</dt>
        <dd>${meaning}</dd>
      </div>`,
  );
  return html`<footer>
    ${
      data &&
      html`<h2>How to read this</h2>
        <dl>${terms}</dl>`
    }
    <p class="quiet small">
      Written by Fleetmeter on ${clock.minute(writtenMs)} (${timeZone}).
      ${data && !includeBreaks && 'Where a driver goes on a break is private: no position from inside one is in this file.'}
    </p>
  </footer>`;
}
