import { inUnits } from '../../cli/units';
import { CALENDAR, DAY_MS, type Clock } from '../shared/clock';
import { joined, NO_NAME } from '../shared/columns';
import { hours, withUnit } from '../shared/figures';
import { MAX_TRENDS, type ReportIndex } from '../shared/report-data';
import { shortened } from '../shared/shortened';
import type { Chooser, Painter } from './choice';
import { byId, PALETTE } from './dom';
import { drawChart, valueAxis } from './draw-chart';
import { periodNames } from './labels';

const MOST_BARS = 48;
/** Told apart by shape and dashes as well as by colour. */
const STYLES = [
  { colour: PALETTE.counted, pointStyle: 'circle', borderDash: [] },
  { colour: PALETTE.noise, pointStyle: 'rect', borderDash: [6, 3] },
  { colour: PALETTE.ink, pointStyle: 'triangle', borderDash: [2, 2] },
  { colour: '#009e73', pointStyle: 'rectRot', borderDash: [10, 3, 2, 3] },
  { colour: '#cc79a7', pointStyle: 'star', borderDash: [12, 4] },
  { colour: '#b8860b', pointStyle: 'crossRot', borderDash: [4, 6] },
];

/** `part` is its place in a point of a trend. */
const MEASURES = [
  { key: 'total', part: 1, label: 'Total distance', note: 'The distance of all vehicles' },
  { key: 'average', part: 2, label: 'Average of a vehicle', note: 'The average of a vehicle in a period' },
  { key: 'time', part: 3, label: 'Time', note: 'The hours of all vehicles' },
] as const;
type Measure = (typeof MEASURES)[number];

/** Lines through the service dates, or for one date a bar for each period. */
export function showTrend(index: ReportIndex, clock: Clock, chooser: Chooser): Painter {
  const datesMs = [...new Set(index.trends.flat().map(([dateMs]) => dateMs))].sort((a, b) => a - b);
  if (datesMs.length <= 1) {
    if (index.periods.length > 1 && index.periods.length <= MOST_BARS) drawBars(index, clock);
    else byId('trend').hidden = true;
    return () => undefined;
  }
  const measures = MEASURES.filter(({ key }) => key !== 'time' || index.hasHours);
  const select = byId<HTMLSelectElement>('trend-measure');
  select.append(...measures.map(({ label, key }) => new Option(label, key)));
  select.parentElement!.hidden = false;
  select.onchange = () => chooser.choose({ trend: select.value });
  return ({ trend }, before) => {
    if (before && trend === before.trend) return;
    const measure = measures.find(({ key }) => key === trend) ?? measures[0]!;
    select.value = measure.key;
    drawLines(index, measure, datesMs[0]!, datesMs.at(-1)!);
  };
}

function drawLines(
  { trends, names, organizations, units }: ReportIndex,
  measure: Measure,
  min: number,
  max: number,
): void {
  const note = `${measure.note}, by service date.${names.length > MAX_TRENDS ? ` Only the ${MAX_TRENDS} largest are drawn.` : ''}`;
  byId('trend-note').textContent = note;
  const isNamed = names.some(({ name }) => name !== null);
  const labels = shortened(
    trends.map((_, at) =>
      joined(isNamed && (names[at]!.name ?? NO_NAME), (organizations > 1 || !isNamed) && names[at]!.organization),
    ),
    30,
  );
  const isTime = measure.key === 'time';
  const days = (max - min) / DAY_MS;
  drawChart('trend-chart', `${note} The table of periods has the figures.`, {
    type: 'line',
    data: {
      datasets: trends.map((trend, at) => {
        const { colour, ...style } = STYLES[at]!;
        const isAlone = (point: number): boolean =>
          [-1, 1].every((step) => trend[point + step]?.[0] !== (trend[point]?.[0] ?? 0) + step * DAY_MS);
        return {
          ...style,
          label: labels[at],
          data: trend.map((point) => {
            const value = point[measure.part];
            return { x: point[0], y: value === null ? NaN : isTime ? value / 3600 : inUnits(value, units) };
          }),
          borderColor: colour,
          backgroundColor: colour,
          borderWidth: 1.5,
          clip: 6,
          // A line across a date with no figure would hide that it is missing.
          spanGaps: DAY_MS,
          pointRadius: ({ dataIndex }: { dataIndex: number }) => (days <= 100 ? 3 : isAlone(dataIndex) ? 1.5 : 0),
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
          afterBuildTicks: (axis) => (axis.ticks = ticksMs(min, max).map((value) => ({ value }))),
          ticks: {
            maxRotation: 0,
            autoSkipPadding: 16,
            callback: (dateMs) => CALENDAR.day(Number(dateMs)).replace(days > 100 ? /^\w+ 1 / : / \d+$/, ''),
          },
        },
        y: valueAxis(isTime ? 'hours' : units),
      },
      plugins: {
        legend: { display: trends.length > 1 },
        tooltip: {
          callbacks: {
            title: ([item]) => (item ? CALENDAR.day(item.parsed.x!) : ''),
            label({ dataset, datasetIndex, dataIndex }) {
              const value = trends[datasetIndex]![dataIndex]![measure.part]!;
              return `${dataset.label}: ${isTime ? `${hours(value)} h` : withUnit(value, units)}`;
            },
          },
        },
      },
    },
  });
}

/** Each day, each Monday or each first of a month. */
function ticksMs(firstMs: number, lastMs: number): number[] {
  const days = (lastMs - firstMs) / DAY_MS;
  return Array.from({ length: days + 1 }, (_, day) => new Date(firstMs + day * DAY_MS))
    .filter((date) => days < 14 || (days > 100 ? date.getUTCDate() : date.getUTCDay()) === 1)
    .map(Number);
}

const PARTS = [
  ['Counted', 'distanceM', PALETTE.counted],
  ['On breaks', 'breakM', PALETTE.onBreak],
  ['Noise', 'noiseM', PALETTE.noise],
] as const;

function drawBars(index: ReportIndex, clock: Clock): void {
  const { periods, units } = index;
  const note = 'The distance in each period, in order of start, with what was taken away on top.';
  byId('trend-note').textContent = note;
  const longNames = periodNames(index, 40);
  drawChart('trend-chart', `${note} The table of periods has the same figures.`, {
    type: 'bar',
    data: {
      labels: periodNames(index, 16),
      datasets: PARTS.map(([label, part, backgroundColor]) => ({
        label,
        backgroundColor,
        maxBarThickness: 72,
        pointStyle: 'rect',
        data: periods.map((period) => inUnits(period[part], units)),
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
                  ...longNames[at]!,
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
