import { inUnits, UNITS, type Units } from '../../cli/units';
import type { Clock } from '../shared/clock';
import { withUnit } from '../shared/figures';
import type { PeriodRow, ReportIndex } from '../shared/report-data';
import { byId, PALETTE, shortened } from './dom';
import { drawChart, valueAxis } from './draw-chart';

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
export function drawTrendLines({ periods, organizations, units }: ReportIndex, clock: Clock): void {
  const [min, max] = [periods[0]!.startMs, periods.at(-1)!.startMs];
  const byDay = periods.length > MOST_POINTS * organizations && max - min > 14 * DAY_MS;
  const series = trendSeries(periods, clock, byDay, units);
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
        y: valueAxis(units),
      },
      plugins: {
        legend: { display: series.length > 1 },
        tooltip: {
          callbacks: {
            title: ([item]) => (item ? (byDay ? clock.day(item.parsed.x!) : clock.minute(item.parsed.x!)) : ''),
            label: ({ dataset, parsed }) => `${dataset.label}: ${withUnit(parsed.y! * UNITS[units].metres, units)}`,
          },
        },
      },
    },
  });
}

export interface TrendSeries {
  organization: string;
  vehiclePeriods: number;
  /** The start in milliseconds, and the average in the report's unit. */
  points: Array<{ x: number; y: number }>;
}

/** A series for each organization, the largest first. With `byDay`, the periods that start on one day share a point. */
function trendSeries(periods: PeriodRow[], clock: Clock, byDay: boolean, units: Units): TrendSeries[] {
  const driven = periods.filter((period) => period.vehiclePeriods > 0);
  return groups(driven, (period) => period.organization)
    .map((own) => ({
      organization: own[0]!.organization,
      vehiclePeriods: weightOf(own),
      points: groups(own, (period) => (byDay ? clock.day(period.startMs) : period)).map((group) => ({
        x: group[0]!.startMs,
        y: inUnits(
          group.reduce((sum, period) => sum + period.distanceM! * period.vehiclePeriods, 0) / weightOf(group),
          units,
        ),
      })),
    }))
    .sort((a, b) => b.vehiclePeriods - a.vehiclePeriods);
}

const weightOf = (periods: PeriodRow[]): number => periods.reduce((sum, period) => sum + period.vehiclePeriods, 0);

function groups(periods: PeriodRow[], keyOf: (period: PeriodRow) => unknown): PeriodRow[][] {
  const found = new Map<unknown, PeriodRow[]>();
  for (const period of periods) {
    const key = keyOf(period);
    if (!found.get(key)?.push(period)) found.set(key, [period]);
  }
  return [...found.values()];
}

const PARTS = [
  ['Counted', 'distanceM', PALETTE.counted],
  ['On breaks', 'breakM', PALETTE.onBreak],
  ['Noise', 'noiseM', PALETTE.noise],
] as const;

/** For a few periods: a bar for each, with what was taken away on top of it. */
export function drawTrendBars({ periods, organizations, units }: ReportIndex, clock: Clock): void {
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
        data: periods.map((period) => (period[part] === null ? null : inUnits(period[part], units))),
      })),
    },
    options: {
      interaction: { mode: 'index', intersect: false },
      scales: { x: { stacked: true, grid: { display: false } }, y: { ...valueAxis(units), stacked: true } },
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
              `${dataset.label}: ${withUnit(periods[dataIndex]![PARTS[datasetIndex]![1]], units)}`,
          },
        },
      },
    },
  });
}
