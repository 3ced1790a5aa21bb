import type { Report } from '../report';
import type { Clock } from '../shared/clock';
import { html, type Markup } from './html';

const TERMS = {
  Average:
    'A vehicle is in a period if it sent a position, or fix, there outside its breaks. That is one vehicle-period, ' +
    'and each weighs the same. Distances are rounded to ten metres.',
  'On breaks': 'The way between two fixes does not count if any of its time lies in a break.',
  Noise: 'Distance that the receiver made up: far-off spikes, jumps, drift while standing and zigzag while moving.',
  Doubtful: 'The positions cannot be trusted to give this distance to 5%. It is the best figure there is, and counts.',
  Bridged: 'Where a vehicle was silent for long, the straight line counts. The road that it took may be longer.',
};

export function renderNotes({ data, writtenMs, timeZone, includeBreaks }: Report, clock: Clock): Markup {
  const terms = Object.entries(TERMS).map(
    ([term, meaning]) =>
      html`<div>
        <dt>${term}</dt>
        <dd>${meaning}</dd>
      </div>`,
  );
  return html`<footer>
    ${
      data &&
      html`<h2>How to read this</h2>
        <dl>${terms}</dl>`
    }
    <p class="quiet small">
      Written by Fleetmeter on ${clock.minute(writtenMs)} (${timeZone}).
      ${data && !includeBreaks && 'Where a driver goes on a break is private: no position from inside one is in this file.'}
    </p>
  </footer>`;
}
