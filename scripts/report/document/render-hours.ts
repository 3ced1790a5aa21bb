import type { Hours, HourStatus } from '../../../activities/warehouse/status';
import { counted, whole } from '../shared/figures';
import { html, type Markup } from './html';
import { renderOmissions } from './render-table';

const MAX_DAYS = 400;
/** Up to this many days make one wide grid, whose every cell tells its counts. More make a small one for each month. */
const FEW_DAYS = 31;
const HOURS = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, '0'));
const MONTH = new Intl.DateTimeFormat('en', { month: 'long', year: 'numeric', timeZone: 'UTC' });

/** Each state but the good one has a sign, so that none relies on its colour. */
const STATES = {
  loaded: { name: 'loaded', sign: '' },
  rejects: { name: 'loaded with rejects', sign: '!' },
  missing: { name: 'missing', sign: '–' },
  failed: { name: 'failed', sign: '×' },
};
type State = keyof typeof STATES;

const stateOf = ({ state, rejected }: HourStatus): State => (state === 'loaded' && rejected > 0 ? 'rejects' : state);

/** A row for each day and a cell for each hour. There must be an hour. */
export function renderHours({ hours, ranges }: Omit<Hours, 'undated'>): Markup {
  const known = new Map(hours.map((status) => [status.hour, status]));
  const [first, last] = [hours[0]!.hour, hours.at(-1)!.hour];
  const days = [...new Set(hours.map(({ hour }) => hour.slice(0, 10)))].slice(-MAX_DAYS);
  const few = days.length <= FEW_DAYS;

  function cell(hour: string): Markup {
    if (hour < first || hour > last) return html`<td></td>`;
    const status = known.get(hour) ?? { hour, state: 'missing', files: 0, events: 0, rejected: 0 };
    const state = stateOf(status);
    if (state === 'loaded' && !few) return html`<td class="loaded"></td>`;
    return html`<td class="${state}" title="${describe(status)}">${STATES[state].sign}</td>`;
  }
  const rowOf = (day: string): Markup =>
    html`<tr>
      <th scope="row">${few ? day : day.slice(8)}</th>
      ${HOURS.map((hour) => cell(`${day}T${hour}`))}
    </tr>`;
  const months = [...new Set(days.map((day) => day.slice(0, 7)))];
  const grids = few
    ? [renderGrid('', days.map(rowOf))]
    : months.map((month) =>
        renderGrid(MONTH.format(new Date(month)), days.filter((day) => day.startsWith(month)).map(rowOf)),
      );

  const spannedDays = (Date.parse(last.slice(0, 10)) - Date.parse(first.slice(0, 10))) / 86_400_000 + 1;
  const cut = `The grid leaves out long gaps, and shows ${MAX_DAYS} days at most. For others, use --from and --to.`;
  return html`<h3>Hours of the lake <small>as their folders name them, in UTC</small></h3>
    <div class="hours ${few ? 'by-day' : 'by-month'}">${grids}</div>
    ${renderKey({ hours, ranges })} ${days.length < spannedDays && renderOmissions([cut])}`;
}

function renderGrid(caption: string, rows: Markup[]): Markup {
  const headings = HOURS.filter((_, at) => at % 3 === 0).map((hour) => html`<th scope="col" colspan="3">${hour}</th>`);
  return html`<table>
    ${
      caption &&
      html`<caption>
        ${caption}
      </caption>`
    }
    <tr>
      <td></td>
      ${headings}
    </tr>
    ${rows}
  </table>`;
}

function renderKey({ hours, ranges }: Omit<Hours, 'undated'>): Markup {
  const items = (Object.keys(STATES) as State[]).map((state) => {
    const count =
      state === 'missing'
        ? ranges.reduce((sum, range) => sum + (range.state === state ? range.hours : 0), 0)
        : hours.filter((hour) => stateOf(hour) === state).length;
    const { sign, name } = STATES[state];
    return html`<li><span class="${state}" aria-hidden="true">${sign}</span> ${whole(count)} ${name}</li>`;
  });
  return html`<ul class="hours-key">
    ${items}
  </ul>`;
}

function describe(status: HourStatus): string {
  const { hour, files, events, rejected } = status;
  const counts =
    files > 0 ? `: ${counted(files, 'file')}, ${counted(events, 'record')}, ${whole(rejected)} rejected` : '';
  return `${hour.replace('T', ' ')}:00 ${STATES[stateOf(status)].name}${counts}`;
}
