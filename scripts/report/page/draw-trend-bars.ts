import type { Clock } from '../shared/clock';
import { km } from '../shared/figures';
import type { ReportIndex } from '../shared/report-data';
import { byId, shortened } from './dom';
import { drawChart, valueAxis } from './draw-chart';
import { PALETTE } from './palette';

const PARTS = [
  ['Counted', 'distanceM', PALETTE.counted],
  ['On breaks', 'breakM', PALETTE.onBreak],
  ['Noise', 'noiseM', PALETTE.noise],
] as const;

/** For a few periods: a bar for each, with what was taken away on top of it. */
export function drawTrendBars({ periods, organizations }: ReportIndex, clock: Clock): void {
  const note = 'The average distance in each period, in order of start, with what was taken away on top.';
  byId('trend-note').textContent = note;
  const namesOf = (at: number, most: number): string[] =>
    [periods[at]!.id, ...(organizations > 1 ? [periods[at]!.organization] : [])].map((name) => shortened(name, most));
  drawChart('trend-chart', `${note} The table of periods has the same figures.`, {
    type: 'bar',
    data: {
      labels: periods.map((_, at) => namesOf(at, 16)),
      datasets: PARTS.map(([label, part, backgroundColor]) => ({
        label,
        backgroundColor,
        maxBarThickness: 72,
        pointStyle: 'rect',
        data: periods.map((period) => (period[part] === null ? null : period[part] / 1000)),
      })),
    },
    options: {
      interaction: { mode: 'index', intersect: false },
      scales: { x: { stacked: true, grid: { display: false } }, y: { ...valueAxis('km'), stacked: true } },
      plugins: {
        tooltip: {
          callbacks: {
            title: (items) =>
              items
                .slice(0, 1)
                .flatMap(({ dataIndex: at }) => [
                  ...namesOf(at, 40),
                  clock.span(periods[at]!.startMs, periods[at]!.finishMs),
                ]),
            label: ({ dataset, dataIndex, datasetIndex }) =>
              `${dataset.label}: ${km(periods[dataIndex]![PARTS[datasetIndex]![1]])} km`,
          },
        },
      },
    },
  });
}
