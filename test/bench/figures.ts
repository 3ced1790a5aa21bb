import { formatCount } from '../../scripts/cli/format';

export function median(values: number[]): number {
  if (values.length === 0) throw new Error('There is no measurement to take the median of.');
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}

export function medianOf<Key extends string>(runs: Array<Record<Key, number>>, key: Key): number {
  return median(runs.map((run) => run[key]));
}

/** `2.10 (2.04-2.31)`: the median and the range. */
export function formatSeconds(runs: Array<{ wallS: number }>): string {
  const times = runs.map((run) => run.wallS);
  const range = times.length > 1 ? ` (${Math.min(...times).toFixed(2)}-${Math.max(...times).toFixed(2)})` : '';
  return median(times).toFixed(2) + range;
}

/** So many a second, in the median run. */
export function formatRate(count: number, runs: Array<{ wallS: number }>): string {
  return formatCount(Math.round(count / medianOf(runs, 'wallS')));
}

/** The peak of each process by its name, in millions of bytes. Empty where it cannot be measured. */
export type PeaksMb = Record<string, number>;

/** The largest process of any run. Its size is NaN if none was measured. */
export function largestProcess(runs: Array<{ peaksMb: PeaksMb }>): { name: string; peakMb: number } {
  const peaks = runs.flatMap((run) => Object.entries(run.peaksMb));
  const [name, peakMb] = peaks.sort((a, b) => b[1] - a[1])[0] ?? ['', NaN];
  return { name, peakMb };
}

export function formatPeakMb(runs: Array<{ peaksMb: PeaksMb }>): string {
  const { name, peakMb } = largestProcess(runs);
  return Number.isNaN(peakMb) ? '-' : `${formatCount(Math.round(peakMb))} (${name})`;
}
