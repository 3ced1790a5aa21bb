import { commandLine } from '../../cli/format';
import type { Report } from '../report';
import { html, type Markup } from './html';
import { describeFilter } from './render-header';

/** Stands in for the answer: why there is none, and what to do. */
export function renderEmptyState(report: Report): Markup {
  const [title, advice, command] = causeOf(report);
  return html`<section id="empty">
    <h2>${title}</h2>
    <p>${advice}</p>
    <p><code>${command}</code></p>
  </section>`;
}

function causeOf(report: Report): [title: string, advice: string, command: string] {
  if (!report.status) {
    return [
      'Nothing has been loaded yet',
      'The warehouse holds no events. Load them from their first day on, then write this report again.',
      commandLine('start-workflow', '--from', 'YYYY-MM-DD'),
    ];
  }
  if (report.periods.length > 0) {
    return [
      'No vehicle was in these periods',
      'No vehicle sent a position in them outside a break, so there is no average. See whether their hours are loaded.',
      commandLine('status'),
    ];
  }
  if (describeFilter(report)) {
    return [
      'No period matches the filters',
      'Ids are compared exactly, and dates choose a period by its start in UTC. List the periods that there are.',
      commandLine('export', 'periods'),
    ];
  }
  return [
    'There are no operating periods yet',
    'Distances are measured within periods, and none has been measured. See whether the hours that create them are loaded.',
    commandLine('status'),
  ];
}
