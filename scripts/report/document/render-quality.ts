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

export const countWarnings = (status: Status): number => concernsOf(status).length;

export function renderQuality(status: Status): Content {
  const concerns = concernsOf(status);
  if (concerns.length === 0 && status.hours.length === 0 && !status.undated) return null;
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
    ${status.undated && html`<p class="quiet">Loaded with no date in the path: ${counted(status.undated.files, 'file')}. A day that is missing from such a file cannot be seen here.</p>`}
  </section>`;
}

/** The warnings of `status`, and the count of rejected records. */
function concernsOf({ warnings, hours, undated }: Status): Concern[] {
  const concerns: Concern[] = [...warnings];
  const rejected = hours.reduce((sum, hour) => sum + hour.rejected, undated?.rejected ?? 0);
  if (rejected > 0) {
    const read = hours.reduce((sum, hour) => sum + hour.events, undated?.events ?? 0);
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
