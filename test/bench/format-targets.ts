import { markdownTable } from './markdown-table';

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
