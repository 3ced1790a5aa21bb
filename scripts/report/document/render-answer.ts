import { notableEstimateM } from '../../../activities/figures';
import { commandLine } from '../../cli/format';
import { sumsOf, trendOf } from '../data/summarise';
import type { Report } from '../report';
import { joined, NO_NAME, roadMark } from '../shared/columns';
import { counted, distance, hours, length, stepM, whole, withUnit } from '../shared/figures';
import type { ReportIndex, Sums } from '../shared/report-data';
import { html, type Content, type Markup } from './html';
import { countWarnings } from './render-quality';

/** The total of the first group, and the subtraction that leads to it. There must be a vehicle in some period. */
export function renderAnswer(report: Report, index: ReportIndex): Markup {
  const { groups, status, units } = report;
  const { periods } = groups[0]!;
  const sums = sumsOf(periods);
  const { organization, name } = index.groups[0]!;
  const subject = joined(name === '' ? NO_NAME : name, index.organizations > 1 && organization);
  const overlaps = index.names.some((row) => row.group === 0 && row.overlaps);
  const isMixed = sums.roadM === null && periods.some((period) => period.averageRoadDistanceM !== null);
  const warnings = status ? countWarnings(status) : 0;
  return html`<section id="answer" aria-labelledby="answer-title">
    <div>
      <h2 id="answer-title">Total distance${subject && html` · <bdi>${subject}</bdi>`}</h2>
      <p class="headline"><strong id="total">${distance(sums.distanceM, units)}</strong> ${units}</p>
      <p class="quiet">
        ${counted(sums.vehiclePeriods, 'vehicle-period')} in ${counted(periods.length, 'period')}.
        ${groups.length > 1 && html`<br />One of <a href="#names">${whole(groups.length)} totals</a>, which stay apart.`}
      </p>
      ${overlaps && html`<p class="caution">Some of these periods overlap. What a vehicle drove in two of them counts twice.</p>`}
      ${sums.doubtful > 0 && html`<p class="caution">It includes ${counted(sums.doubtful, 'doubtful distance')}.</p>`}
      ${warnings > 0 && html`<p><a href="#quality">${counted(warnings, 'warning')} about the data</a></p>`}
    </div>
    <div>
      ${renderSum(sums, report)}
      ${sums.bridgedM >= 1 && html`<p class="quiet small">Of the counted distance, ${length(sums.bridgedM, units)} is bridged over silences.</p>`}
      ${isMixed && html`<p class="quiet small">There is no total along the roads: these periods were not all measured with one map.</p>`}
    </div>
    ${renderFacts(sums, report, index)}
  </section>`;
}

function renderSum(sums: Sums, { units }: Report): Markup {
  const { distanceM, breakM, noiseM, roadM } = sums;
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
  const fullM = roadM ?? notableEstimateM(distanceM, sums.estimatedM);
  const cornerLines = fullM !== null && [
    line('added', 'Corners that straight lines cut', '+ ', Math.max(0, shownM(fullM) - shownM(distanceM)), ''),
    roadM === null
      ? line('estimated', 'Estimate', '≈ ', fullM, '')
      : line('on-roads', 'Along the roads', '', fullM, ''),
  ];
  return html`<table class="sum" aria-label="From the recorded distance to the counted one">
      ${line('recorded', 'Recorded by the receivers', '', recordedM)}
      ${line('on-break', 'Driven on breaks', '− ', breakM)} ${line('noise', 'Receiver noise', '− ', noiseM)}
      ${line('counted', 'Counted', '', distanceM)} ${cornerLines}
    </table>
    ${roadMark(sums) && html`<p class="caution small">Along the roads: ${roadMark(sums)}.</p>`}`;
}

function renderFacts(
  { countedSeconds, movingSeconds, roadM }: Sums,
  { groups, units }: Report,
  index: ReportIndex,
): Markup {
  const fact = (term: string, id: string, figure: string, unit: string, remark: Content): Markup =>
    html`<div>
      <dt>${term}</dt>
      <dd><strong id="${id}">${figure}</strong> ${unit} <small>${remark}</small></dd>
    </div>`;
  const daysM = Float64Array.from(trendOf(groups[0]!.periods), ([, distanceM]) => distanceM).sort();
  const middleM = (daysM[(daysM.length - 1) >> 1]! + daysM[daysM.length >> 1]!) / 2;
  // An average over several names would be a blend of them. Their table has one for each.
  const [name, otherName] = index.names.filter((row) => row.group === 0);
  const only = otherName ? undefined : name;
  const facts = [
    daysM.length > 1 &&
      fact(
        'Typical day of the fleet',
        'typical',
        distance(middleM, units),
        units,
        `the median of ${counted(daysM.length, 'date')}`,
      ),
    only &&
      fact(
        'Average of a vehicle in a period',
        'average',
        distance(only.averageM, units),
        units,
        only.movedAverageM !== null && `${withUnit(only.movedAverageM, units)} for those that moved`,
      ),
    only &&
      roadM !== null &&
      fact('The same along the roads', 'road-average', distance(roadM / only.vehiclePeriods, units), units, null),
    countedSeconds !== null &&
      fact(
        'Time',
        'hours',
        hours(countedSeconds),
        'h',
        movingSeconds !== null && `${hours(movingSeconds)} h of it moving`,
      ),
  ];
  return html`<dl class="facts">${facts}</dl>`;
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
  if (Object.values(report.filter).some((value) => value !== undefined)) {
    return [
      'No period matches the filters',
      'Ids and names are compared exactly, and a date chooses the periods that start on it. List the periods that there are.',
      commandLine('export', 'periods'),
    ];
  }
  return [
    'There are no operating periods yet',
    'Distances are measured within periods, and none has been measured. See whether the hours that create them are loaded.',
    commandLine('status'),
  ];
}
