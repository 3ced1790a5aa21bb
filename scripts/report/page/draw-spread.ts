import { counted, km } from '../shared/figures';
import { byId, fact, PALETTE } from './dom';
import { drawChart, valueAxis } from './draw-chart';

/** Keeps a lone vehicle from filling the chart. */
const LEAST_BINS = 5;
const QUANTILES = { Shortest: 0, 'Lower quartile': 0.25, Median: 0.5, 'Upper quartile': 0.75, Longest: 1 };

/** A histogram of the vehicles' distances, of which there must be one at least, and its quartiles. */
export function drawSpread(distancesM: number[]): void {
  const sorted = Float64Array.from(distancesM).sort();
  const facts = Object.entries(QUANTILES).map(([name, share]) => fact(name, `${km(quantile(sorted, share))} km`));
  byId('spread-facts').replaceChildren(...facts);

  const widthM = binWidthM(sorted);
  const firstBin = Math.floor(sorted[0]! / widthM);
  const binOf = (distanceM: number): number => Math.floor(distanceM / widthM) - firstBin;
  const bins = Array.from({ length: Math.max(LEAST_BINS, binOf(sorted.at(-1)!) + 1) }, () => 0);
  for (const distanceM of sorted) bins[binOf(distanceM)]!++;
  const edgeKm = (bin: number): number => ((firstBin + bin) * widthM) / 1000;
  drawChart('spread-chart', `How many of the ${counted(sorted.length, 'vehicle')} drove how far.`, {
    type: 'bar',
    data: {
      datasets: [
        {
          data: bins.map((y, bin) => ({ x: edgeKm(bin + 0.5), y })) as unknown as number[],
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
          min: edgeKm(0),
          max: edgeKm(bins.length),
          grid: { display: false, offset: false },
          ticks: { stepSize: widthM / 1000, maxRotation: 0, autoSkipPadding: 16 },
          title: { display: true, text: 'km in a period' },
        },
        y: valueAxis('vehicles'),
      },
      plugins: {
        legend: { display: false },
        tooltip: {
          displayColors: false,
          callbacks: {
            title: ([item]) => (item ? `${edgeKm(item.dataIndex)} to ${edgeKm(item.dataIndex + 1)} km` : ''),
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
function binWidthM(sorted: Float64Array): number {
  const mostBins = Math.min(50, Math.max(12, 3 * Math.sqrt(sorted.length)));
  const leastM = Math.max(100, (sorted.at(-1)! - sorted[0]!) / mostBins);
  const power = 10 ** Math.floor(Math.log10(leastM));
  return [1, 2, 5, 10].find((multiple) => multiple * power >= leastM)! * power;
}
