import { commandLine } from '../../cli/format';
import { averagesOf } from '../data/summarise';
import type { Report } from '../report';
import { counted, distance, length, stepM, withUnit } from '../shared/figures';
import { html, type Markup } from './html';
import { describeFilter } from './render-header';
import { countWarnings } from './render-quality';

/** The overall average, and the subtraction that leads to it. There must be a vehicle in some period. */
export function renderAnswer({ periods, status, units }: Report): Markup {
  const overall = averagesOf(periods);
  const [distanceM, breakM, noiseM] = [overall.distanceM!, overall.breakM!, overall.noiseM!];
  // The sum of the parts as they are shown, so that a reader's own subtraction comes out.
  const shownM = (metres: number): number => Math.round(metres / stepM(units)) * stepM(units);
  const recordedM = shownM(distanceM) + shownM(breakM) + shownM(noiseM);
  const share = (metres: number): string =>
    recordedM > 0 ? `${Math.min(100, (100 * metres) / recordedM).toFixed(1)}%` : '';
  const line = (part: string, name: string, sign: string, metres: number, remark = share(metres)): Markup =>
    html`<tr class="${part}">
      <th scope="row"><span class="swatch">${name}</span></th>
      <td>${sign}${withUnit(metres, units)}</td>
      <td>${remark}</td>
    </tr>`;
  const { roadM } = overall;
  const roadLines = roadM !== null && [
    line('added', 'Corners that straight lines cut', '+ ', Math.max(0, shownM(roadM) - shownM(distanceM)), ''),
    line('on-roads', 'Along the roads', '', roadM, ''),
  ];
  const isMixed = roadM === null && periods.some((period) => period.averageRoadDistanceM !== null);
  const warnings = status ? countWarnings(status) : 0;
  return html`<section id="answer" aria-labelledby="answer-title">
    <div>
      <h2 id="answer-title">Average distance of a vehicle in a period</h2>
      <p class="headline"><strong id="average">${distance(distanceM, units)}</strong> ${units}</p>
      ${roadM !== null && html`<p class="headline road"><strong id="road-average">${distance(roadM, units)}</strong> ${units} along the roads</p>`}
      <p class="quiet">
        Breaks and receiver noise left out.<br />
        ${counted(overall.vehiclePeriods, 'vehicle-period')} in ${counted(periods.length, 'period')}.
      </p>
      ${overall.doubtful > 0 && html`<p class="caution">It includes ${counted(overall.doubtful, 'doubtful distance')}.</p>`}
      ${warnings > 0 && html`<p><a href="#quality">${counted(warnings, 'warning')} about the data</a></p>`}
    </div>
    <div>
      <table class="sum" aria-label="From the recorded distance to the counted one">
        ${line('recorded', 'Recorded by the receivers', '', recordedM)}
        ${line('on-break', 'Driven on breaks', '− ', breakM)} ${line('noise', 'Receiver noise', '− ', noiseM)}
        ${line('counted', 'Counted', '', distanceM)} ${roadLines}
      </table>
      ${overall.bridgedM! >= 1 && html`<p class="quiet small">Of the counted distance, ${length(overall.bridgedM!, units)} is bridged over silences.</p>`}
      ${isMixed && html`<p class="quiet small">There is no overall figure along the roads: these periods were not all measured with one map.</p>`}
    </div>
  </section>`;
}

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
