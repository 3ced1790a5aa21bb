import type { PeriodDistance } from '../../../activities/warehouse/queries';
import { printable } from '../../cli/terminal';
import { averagesOf, organizationsOf, periodRowOf, viewOf } from '../data/summarise';
import type { Report } from '../report';
import type { Clock } from '../shared/clock';
import { distanceFigures, doubtfulCount, periodLayout, type View } from '../shared/columns';
import { counted, whole } from '../shared/figures';
import { html, type Content } from './html';
import { renderOmissions, renderTable } from './render-table';

/** A year of daily periods. The script's table has pages, and so holds more. */
const MAX_WRITTEN_PERIODS = 400;
const MAX_ORGANIZATIONS = 100;

export function renderPeriods(report: Report, clock: Clock, omissions: string[]): Content {
  const { periods } = report;
  if (periods.length === 0) return null;
  const organizations = organizationsOf(periods);
  const view = viewOf(report);
  const rows = periods.slice(-MAX_WRITTEN_PERIODS).map(periodRowOf);
  const cut = `These are the newest ${whole(rows.length)} of ${counted(periods.length, 'period')}.`;
  return html`${organizations.size > 1 && renderOrganizations(organizations, view)}
    <section id="periods">
      <div class="heading">
        <div>
          <h2>Periods</h2>
          <p class="quiet">Averages for one vehicle. Breaks and noise are already taken out of the first figure.</p>
        </div>
        <label hidden>Search <input type="search" id="period-search" placeholder="Period or date" /></label>
      </div>
      <div id="period-table">
        ${renderTable(periodLayout(clock, view), rows)} ${rows.length < periods.length && renderOmissions([cut])}
      </div>
      ${renderOmissions(omissions)}
    </section>`;
}

function renderOrganizations(organizations: Map<string, PeriodDistance[]>, view: View): Content {
  const rows = [...organizations]
    .map(([id, periods]) => ({ id: printable(id), periods: periods.length, ...averagesOf(periods) }))
    .sort((a, b) => b.vehiclePeriods - a.vehiclePeriods)
    .slice(0, MAX_ORGANIZATIONS);
  const table = renderTable<(typeof rows)[number]>(
    {
      caption: 'Average distance in each organization',
      heading: 'Organization',
      name: (row) => row.id,
      detail: (row) => counted(row.periods, 'period'),
      caution: doubtfulCount,
      figures: distanceFigures(view, 'Average', 'Vehicle-periods'),
    },
    rows,
  );
  const cut = `These are the ${rows.length} largest organizations. For another, write a report with --organization.`;
  return html`<section id="organizations">
    <h2>Organizations</h2>
    ${table} ${rows.length < organizations.size && renderOmissions([cut])}
  </section>`;
}
