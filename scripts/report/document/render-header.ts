import { printable } from '../../cli/terminal';
import { UNITS } from '../../cli/units';
import { organizationsOf } from '../data/summarise';
import type { Report } from '../report';
import type { Clock } from '../shared/clock';
import { counted } from '../shared/figures';
import { html, type Markup } from './html';

export function renderHeader(report: Report, clock: Clock): Markup {
  const { periods, demo, data, timeZone, units } = report;
  const organizations = [...organizationsOf(periods).keys()];
  const finishMs = periods.reduce((latest, period) => Math.max(latest, period.finish.getTime()), -Infinity);
  const subjects = periods[0]
    ? [
        organizations.length > 1 ? counted(organizations.length, 'organization') : printable(organizations[0]!),
        clock.span(periods[0].start.getTime(), finishMs),
        `Times in ${timeZone}, distances in ${UNITS[units].name}`,
      ]
    : [];
  const filters = describeFilter(report);
  return html`<header>
    <p class="brand">Fleetmeter</p>
    <h1>Distance report</h1>
    <p class="subjects">${subjects.map((subject) => html`<bdi>${subject}</bdi> `)}</p>
    ${filters && html`<p class="quiet">Narrowed to ${filters}.</p>`}
    ${demo && html`<p class="banner"><strong>Demo.</strong> This is a simulated fleet, not real data.</p>`}
    ${
      data?.index.includesBreaks &&
      html`<p class="banner"><strong>Private.</strong> This file shows where vehicles went on their breaks.</p>`
    }
  </header>`;
}

/** Empty where there is no filter. */
export function describeFilter({ filter: { organizationId, periodId, from, to } }: Report): string {
  const dates = [from && `from ${from}`, to && `up to ${to}`].filter(Boolean).join(' ');
  const parts = [
    organizationId && `organization “${organizationId}”`,
    periodId && `period “${periodId}”`,
    dates && `periods that start ${dates} (UTC)`,
  ];
  return printable(parts.filter(Boolean).join(', '));
}
