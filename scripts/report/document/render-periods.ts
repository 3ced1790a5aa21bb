import { namesOf } from '../../../activities/statements';
import { periodRowsOf, viewOf } from '../data/summarise';
import type { Report } from '../report';
import type { Clock } from '../shared/clock';
import { nameLayout, periodLayout } from '../shared/columns';
import { counted, whole } from '../shared/figures';
import type { ReportIndex } from '../shared/report-data';
import { html, type Content } from './html';
import { renderOmissions, renderSearch, renderTable } from './render-table';

/** A year of daily periods. The script's tables have pages, and so hold more. */
const MAX_WRITTEN_ROWS = 400;

export function renderPeriods(report: Report, clock: Clock, omissions: string[]): Content {
  const { periods } = report;
  if (periods.length === 0) return null;
  const rows = periodRowsOf(report, periods.slice(-MAX_WRITTEN_ROWS));
  const cut = `These are the newest ${whole(rows.length)} of ${counted(periods.length, 'period')}.`;
  return html`<section id="periods">
    <div class="heading">
      <div>
        <h2>Periods</h2>
        <p class="quiet">Breaks and noise are already taken out of the total and the average.</p>
      </div>
      ${renderSearch('period-search', 'Name, date or weekday')}
    </div>
    <div id="period-table">
      ${renderTable(periodLayout(clock, viewOf(report)), rows)}
      ${rows.length < periods.length && renderOmissions([cut])}
    </div>
    ${renderOmissions(omissions)}
  </section>`;
}

/** A row for each organization and name, where there are several. */
export function renderNames({ periods, groups }: Report, index: ReportIndex): Content {
  const { names, organizations } = index;
  if (names.length === 1) return null;
  const layout = nameLayout(index, names);
  const all = namesOf(periods).length;
  const cut = (count: number): Content =>
    count < all &&
    renderOmissions([
      `These are the ${whole(count)} largest of ${whole(all)}. For another, give --organization or --name.`,
    ]);
  return html`<section id="names">
    <div class="heading">
      <div>
        <h2>${layout.heading === 'Name' ? 'Periods by name' : 'Organizations'}</h2>
        <p class="quiet">
          The average is for a vehicle in a period.
          ${groups.length > organizations && 'Periods of different names overlap, so do not add these totals.'}
        </p>
      </div>
      ${renderSearch('name-search', layout.heading)}
    </div>
    <div id="name-table">
      ${renderTable(layout, names.slice(0, MAX_WRITTEN_ROWS))}
      ${names.length > MAX_WRITTEN_ROWS && cut(MAX_WRITTEN_ROWS)}
    </div>
    ${cut(names.length)}
  </section>`;
}
