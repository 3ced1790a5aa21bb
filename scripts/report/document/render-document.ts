import { omissionsOf } from '../omissions';
import type { Report } from '../report';
import { clockOf } from '../shared/clock';
import { html, Markup } from './html';
import { pageAsset, securityPolicy } from './page-assets';
import { renderAnswer } from './render-answer';
import { renderDrawnSections } from './render-drawn-sections';
import { renderEmptyState } from './render-empty-state';
import { renderHeader } from './render-header';
import { renderNotes } from './render-notes';
import { renderPeriods } from './render-periods';
import { renderQuality } from './render-quality';

/** The whole file. Its text comes before its data and script, so that a preview of its beginning shows the answer. */
export function renderDocument(report: Report): string {
  const { data } = report;
  const clock = clockOf(report.timeZone);
  const omissions = omissionsOf(report);
  const style = pageAsset('page.css');
  const script = data && pageAsset('page.js');
  const main = [
    data ? renderAnswer(report) : renderEmptyState(report),
    renderPeriods(report, clock, omissions.periods),
    data && renderDrawnSections(data.index, omissions),
    report.status && renderQuality(report.status),
  ];
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${securityPolicy(style, script)}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${report.demo ? 'Demo distance report' : 'Distance report'} · Fleetmeter</title>
        ${new Markup(`<style>${style}</style>`)}
      </head>
      <body>
        ${renderHeader(report, clock)}
        <main>${main}</main>
        ${renderNotes(report, clock)} ${data && new Markup(`${data.blocks.join('')}<script>${script}</script>`)}
      </body>
    </html>`.text;
}
