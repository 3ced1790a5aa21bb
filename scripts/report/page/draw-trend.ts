import type { Clock } from '../shared/clock';
import { km } from '../shared/figures';
import type { ReportIndex } from '../shared/report-data';
import { byId, shortened } from './dom';
import { drawChart, valueAxis } from './draw-chart';
import { PALETTE } from './palette';
import { trendSeries } from './trend-series';

const DAY_MS = 86_400_000;
/** More points than this on one line blur into a band. */
const MOST_POINTS = 500;
/** Told apart by shape and dashes as well as by colour. */
const STYLES = [
  { colour: PALETTE.counted, pointStyle: 'circle', borderDash: [] },
  { colour: PALETTE.noise, pointStyle: 'rect', borderDash: [6, 3] },
  { colour: PALETTE.ink, pointStyle: 'triangle', borderDash: [2, 2] },
  { colour: '#009e73', pointStyle: 'rectRot', borderDash: [10, 3, 2, 3] },
  { colour: '#cc79a7', pointStyle: 'star', borderDash: [12, 4] },
];

/** For many periods: a line through time for each organization. */
export function drawTrendLines({ periods, organizations }: ReportIndex, clock: Clock): void {
  const [min, max] = [periods[0]!.startMs, periods.at(-1)!.startMs];
  const byDay = periods.length > MOST_POINTS * organizations && max - min > 14 * DAY_MS;
  const series = trendSeries(periods, clock, byDay);
  const note =
    (byDay ? 'The average over the periods that start on each day.' : 'The average in each period, at its start.') +
    (series.length > STYLES.length ? ` Only the ${STYLES.length} largest organizations are drawn.` : '');
  byId('trend-note').textContent = note;
  const tick = (timeMs: number): string => (max - min > 7 * DAY_MS ? clock.day(timeMs) : clock.minute(timeMs));
  drawChart('trend-chart', `${note} The table of periods has the figures.`, {
    type: 'line',
    data: {
      datasets: series.slice(0, STYLES.length).map(({ organization, points }, at) => {
        const { colour, ...style } = STYLES[at]!;
        return {
          ...style,
          label: shortened(organization, 30),
          data: points,
          borderColor: colour,
          backgroundColor: colour,
          borderWidth: 1.5,
          clip: 6,
          pointRadius: points.length > 100 ? 0 : 3,
        };
      }),
    },
    options: {
      interaction: { mode: 'nearest', axis: 'x', intersect: false },
      scales: {
        x: {
          type: 'linear',
          min,
          max,
          grid: { display: false },
          ticks: { count: 7, maxRotation: 0, autoSkipPadding: 16, callback: (timeMs) => tick(Number(timeMs)) },
        },
        y: valueAxis('km'),
      },
      plugins: {
        legend: { display: series.length > 1 },
        tooltip: {
          callbacks: {
            title: ([item]) => (item ? (byDay ? clock.day(item.parsed.x!) : clock.minute(item.parsed.x!)) : ''),
            label: ({ dataset, parsed }) => `${dataset.label}: ${km(parsed.y! * 1000)} km`,
          },
        },
      },
    },
  });
}
