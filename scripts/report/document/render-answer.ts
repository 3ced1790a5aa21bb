import { averagesOf } from '../data/summarise';
import type { Report } from '../report';
import { counted, km } from '../shared/figures';
import { html, type Markup } from './html';
import { countWarnings } from './render-quality';

/** The overall average, and the subtraction that leads to it. There must be a vehicle in some period. */
export function renderAnswer({ periods, status }: Report): Markup {
  const overall = averagesOf(periods);
  const [distanceM, breakM, noiseM] = [overall.distanceM!, overall.breakM!, overall.noiseM!];
  const recordedM = distanceM + breakM + noiseM;
  const line = (part: string, name: string, sign: string, metres: number): Markup =>
    html`<tr class="${part}">
      <th scope="row"><span class="swatch">${name}</span></th>
      <td>${sign}${km(metres)} km</td>
      <td>${recordedM > 0 ? `${((100 * metres) / recordedM).toFixed(1)}%` : ''}</td>
    </tr>`;
  const warnings = status ? countWarnings(status) : 0;
  return html`<section id="answer" aria-labelledby="answer-title">
    <div>
      <h2 id="answer-title">Average distance of a vehicle in a period</h2>
      <p class="headline"><strong id="average">${km(distanceM)}</strong> km</p>
      <p class="quiet">
        Breaks and receiver noise left out. Over ${counted(overall.vehiclePeriods, 'vehicle-period')} in
        ${counted(periods.length, 'period')}.
      </p>
      ${warnings > 0 && html`<p><a href="#quality">${counted(warnings, 'warning')} about the data</a></p>`}
    </div>
    <div>
      <table class="sum" aria-label="From the recorded distance to the counted one">
        ${line('recorded', 'Recorded by the receivers', '', recordedM)}
        ${line('on-break', 'Driven on breaks', '− ', breakM)} ${line('noise', 'Receiver noise', '− ', noiseM)}
        ${line('counted', 'Counted', '', distanceM)}
      </table>
      <p class="quiet small">Of the counted distance, ${km(overall.bridgedM)} km is bridged over silences.</p>
    </div>
  </section>`;
}
