import { commandLine } from '../../cli/format';
import { printable } from '../../cli/terminal';
import type { Report } from '../report';
import { counted, whole } from '../shared/figures';
import { html, type Content } from './html';
import { renderHours } from './render-hours';

type Status = NonNullable<Report['status']>;

interface Concern {
  message: string;
  examples: string[];
}

const MAX_EXAMPLES = 3;

export const countWarnings = (status: Status): number => concernsOf(status).length;

export function renderQuality(status: Status): Content {
  const concerns = concernsOf(status);
  if (concerns.length === 0 && status.hours.length === 0) return null;
  const items = concerns.map(
    ({ message, examples }) =>
      html`<li>${message} ${examples.map((example) => html`<small>${printable(example)}</small> `)}</li>`,
  );
  return html`<section id="quality">
    <h2>Data quality</h2>
    ${
      items.length > 0
        ? html`<ul class="warnings">
            ${items}
          </ul>`
        : html`<p class="quiet">There are no warnings about this data.</p>`
    }
    ${status.hours.length > 0 && renderHours(status)}
  </section>`;
}

/** The warnings of `status`, and what it shows elsewhere but a reader of the answer must hear of too. */
function concernsOf({ warnings, ranges, hours }: Status): Concern[] {
  const concerns: Concern[] = [...warnings];
  const gaps = ranges.filter((range) => range.state === 'missing');
  const missing = gaps.reduce((sum, gap) => sum + gap.hours, 0);
  if (missing > 0) {
    concerns.push({
      message: `No file is loaded for ${counted(missing, 'hour')}. If vehicles drove then, distances may be too short.`,
      examples: gaps.slice(-MAX_EXAMPLES).map(({ from, to }) => (from === to ? `${from} UTC` : `${from} to ${to} UTC`)),
    });
  }
  const rejected = hours.reduce((sum, hour) => sum + hour.rejected, 0);
  if (rejected > 0) {
    const read = hours.reduce((sum, hour) => sum + hour.events, 0);
    // A rejected record may hold a position from a break, so none is quoted.
    concerns.push({
      message:
        `${whole(rejected)} of ${counted(read, 'record')} could not be understood. ` +
        `"${commandLine('export', 'rejects')}" gives each with its reason.`,
      examples: [],
    });
  }
  return concerns;
}
