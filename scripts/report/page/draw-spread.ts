import { inUnits, type Units } from '../../cli/units';
import { counted, withUnit } from '../shared/figures';
import { byId, fact, PALETTE } from './dom';
import { drawChart, valueAxis } from './draw-chart';

/** Keeps a lone vehicle from filling the chart. */
const LEAST_BINS = 5;
const QUANTILES = { Shortest: 0, 'Lower quartile': 0.25, Median: 0.5, 'Upper quartile': 0.75, Longest: 1 };

/** A histogram of the vehicles' distances, of which there must be one at least, and its quartiles. */
export function drawSpread(distancesM: number[], units: Units, axisTitle: string): void {
  const sorted = Float64Array.from(distancesM).sort();
  const facts = Object.entries(QUANTILES).map(([name, share]) => fact(name, withUnit(quantile(sorted, share), units)));
  byId('spread-facts').replaceChildren(...facts);

  // In whole hundredths of the unit, so that the bars' edges are round numbers in miles too.
  const steps = sorted.map((metres) => Math.round(inUnits(metres, units) * 100));
  const width = binWidth(steps);
  const firstBin = Math.floor(steps[0]! / width);
  const binOf = (step: number): number => Math.floor(step / width) - firstBin;
  const bins = Array.from({ length: Math.max(LEAST_BINS, binOf(steps.at(-1)!) + 1) }, () => 0);
  for (const step of steps) bins[binOf(step)]!++;
  const edge = (bin: number): number => ((firstBin + bin) * width) / 100;
  drawChart('spread-chart', `How many of the ${counted(sorted.length, 'vehicle')} drove how far.`, {
    type: 'bar',
    data: {
      datasets: [
        {
          data: bins.map((y, bin) => ({ x: edge(bin + 0.5), y })) as unknown as number[],
          backgroundColor: PALETTE.counted,
          categoryPercentage: 1,
          barPercentage: 0.92,
        },
      ],
    },
    options: {
      interaction: { mode: 'index', intersect: false },
      scales: {
        x: {
          type: 'linear',
          offset: false,
          min: edge(0),
          max: edge(bins.length),
          grid: { display: false, offset: false },
          ticks: { stepSize: width / 100, maxRotation: 0, autoSkipPadding: 16 },
          title: { display: true, text: axisTitle },
        },
        y: valueAxis('vehicles'),
      },
      plugins: {
        legend: { display: false },
        tooltip: {
          displayColors: false,
          callbacks: {
            title: ([item]) => (item ? `${edge(item.dataIndex)} to ${edge(item.dataIndex + 1)} ${units}` : ''),
            label: ({ dataIndex }) => counted(bins[dataIndex]!, 'vehicle'),
          },
        },
      },
    },
  });
}

function quantile(sorted: Float64Array, share: number): number {
  const rank = (sorted.length - 1) * share;
  const below = sorted[Math.floor(rank)]!;
  return below + (sorted[Math.ceil(rank)]! - below) * (rank % 1);
}

/** A round width that gives more bars to larger fleets. */
function binWidth(sorted: Float64Array): number {
  const mostBins = Math.min(50, Math.max(12, 3 * Math.sqrt(sorted.length)));
  const least = Math.max(10, (sorted.at(-1)! - sorted[0]!) / mostBins);
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((multiple) => multiple * power >= least)! * power;
}
