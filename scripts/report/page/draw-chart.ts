import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
  type ChartConfiguration,
  type ChartType,
} from 'chart.js';
import { byId, PALETTE } from './dom';

Chart.register(BarController, BarElement, LineController, LineElement, PointElement);
Chart.register(CategoryScale, LinearScale, Legend, Tooltip);

const { defaults } = Chart;
defaults.animation = false;
defaults.maintainAspectRatio = false;
defaults.locale = 'en';
defaults.color = PALETTE.muted;
defaults.borderColor = PALETTE.rule;
defaults.font.family = getComputedStyle(document.body).fontFamily;
// Sharp on paper too.
defaults.devicePixelRatio = Math.max(2, devicePixelRatio);
Object.assign(defaults.plugins.legend, { align: 'end' });
Object.assign(defaults.plugins.legend.labels, { usePointStyle: true, boxHeight: 8 });
Object.assign(defaults.plugins.tooltip, { backgroundColor: PALETTE.ink, padding: 10, boxPadding: 4 });

// A chart learns of a new width only at the next frame, and printing waits for none.
matchMedia('print').addEventListener('change', () => Object.values(Chart.instances).forEach((chart) => chart.resize()));

/** Replaces the canvas's chart. `description` is what a screen reader says in its place. */
export function drawChart<Type extends ChartType>(
  id: string,
  description: string,
  configuration: ChartConfiguration<Type>,
): void {
  const canvas = byId<HTMLCanvasElement>(id);
  canvas.ariaLabel = description;
  Chart.getChart(canvas)?.destroy();
  new Chart(canvas, configuration);
}

/** A vertical axis from zero, with few and quiet lines. */
export function valueAxis(title: string): object {
  return {
    beginAtZero: true,
    title: { display: true, text: title },
    border: { display: false },
    ticks: { maxTicksLimit: 6, precision: title === 'vehicles' ? 0 : 2 },
  };
}
