import { formatCount } from '../../scripts/cli/format';
import { print } from '../../scripts/cli/terminal';
import type { FleetmeterRun } from './run-fleetmeter';

export function median(values: number[]): number {
  if (values.length === 0) throw new Error('There is no measurement to take the median of.');
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}

export function medianOf<Key extends string>(runs: Array<Record<Key, number>>, key: Key): number {
  return median(runs.map((run) => run[key]));
}

/** The median of one set of runs over that of another. */
export function ratioOf<Key extends string>(
  runs: Array<Record<Key, number>>,
  base: Array<Record<Key, number>>,
  key: Key,
): number {
  return medianOf(runs, key) / medianOf(base, key);
}

/** Paragraphs and tables, with an empty line before each. */
export function printBlocks(...blocks: string[]): void {
  print(`\n${blocks.join('\n\n')}`);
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

/** A row for each named set of Fleetmeter's runs: its median times, and its largest process. */
export function formatRuns(heading: string, sets: Array<[string, FleetmeterRun[]]>): string {
  return markdownTable(
    [heading, '>events', '>runs', '>seconds', '>start-up', '>load', '>aggregation', '>events/s', '>peak MB'],
    sets.map(([name, runs]) => {
      const events = Math.round(median(runs.map((run) => run.events.read)));
      return [
        ...[name, formatCount(events), String(runs.length), formatSeconds(runs)],
        ...(['startUpS', 'loadS', 'aggregateS'] as const).map((key) => medianOf(runs, key).toFixed(2)),
        ...[events > 0 ? formatRate(events, runs) : '-', formatPeakMb(runs)],
      ];
    }),
  );
}

export interface Target {
  measure: string;
  value: number;
  /** Without one, the figure is shown and not judged. */
  bound?: ['at least' | 'at most', number];
}

export function verdictOf({ value, bound }: Target): string {
  if (!Number.isFinite(value)) return 'not measured';
  if (!bound) return '-';
  return (bound[0] === 'at least' ? value >= bound[1] : value <= bound[1]) ? 'met' : 'MISSED';
}

export function formatTargets(targets: Target[]): string {
  return markdownTable(
    ['measure', '>measured', 'target', 'result'],
    targets.map((target) => [
      target.measure,
      Number.isFinite(target.value) ? target.value.toFixed(target.value < 100 ? 2 : 0) : '-',
      target.bound?.join(' ') ?? '-',
      verdictOf(target),
    ]),
  );
}

/** Reads well in a terminal too. A heading that starts with `>` aligns its column to the right. */
export function markdownTable(headings: string[], rows: string[][]): string {
  const titles = headings.map((heading) => heading.replace(/^>/, ''));
  const isRight = (column: number): boolean => headings[column]!.startsWith('>');
  const widths = titles.map((title, column) => Math.max(3, title.length, ...rows.map((row) => row[column]!.length)));
  const rule = widths.map((width, column) => (isRight(column) ? ':' : '').padStart(width, '-'));
  const pad = (cell: string, column: number): string => cell[isRight(column) ? 'padStart' : 'padEnd'](widths[column]!);
  return [titles, rule, ...rows].map((cells) => `| ${cells.map(pad).join(' | ')} |`).join('\n');
}
