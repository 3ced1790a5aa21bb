import { printable } from '../../cli/terminal';
import { UNITS } from '../../cli/units';
import type { Report } from '../report';
import { CALENDAR, type Clock } from '../shared/clock';
import { joined } from '../shared/columns';
import { counted } from '../shared/figures';
import { html, type Markup } from './html';

export function renderHeader(report: Report, clock: Clock): Markup {
  const { periods, demo, data, timeZone, units } = report;
  const organizations = [...new Set(periods.map((period) => period.organizationId))];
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
    <h1>${titleOf(report)}</h1>
    <p class="subjects">${subjects.map((subject) => html`<bdi>${subject}</bdi> `)}</p>
    ${filters && html`<p class="quiet">Narrowed to ${filters}.</p>`}
    ${demo && html`<p class="banner"><strong>Demo.</strong> This is a simulated fleet, not real data.</p>`}
    ${
      data?.index.includesBreaks &&
      html`<p class="banner"><strong>Private.</strong> This file shows where vehicles went on their breaks.</p>`
    }
  </header>`;
}

/** With the month, the dates and the name that were chosen. */
export function titleOf({ filter: { month, date, name } }: Report): string {
  const dates = date?.split('..').map((day) => CALENDAR.day(Date.parse(day)));
  return joined(
    'Distance report',
    month !== undefined && CALENDAR.longDay(Date.parse(month)).replace(/^\w+ 1 /, ''),
    dates?.join(' – ') ?? null,
    name !== undefined && printable(name),
  );
}

/** The other filters. Empty where there is none. */
function describeFilter({ filter: { organizationId, periodId, from, to } }: Report): string {
  const dates = [from && `from ${from}`, to && `up to ${to}`].filter(Boolean).join(' ');
  const parts = [
    organizationId && `organization “${organizationId}”`,
    periodId && `period “${periodId}”`,
    dates && `periods that start ${dates} (UTC)`,
  ];
  return printable(parts.filter(Boolean).join(', '));
}
