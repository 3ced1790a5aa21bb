import { formatCount } from '../cli/format';
import { describeWarning, formatTable, wrap } from '../cli/format-table';
import type { Column, Page, Value } from './page';

const DECIMALS: Partial<Record<Column['kind'], number>> = { count: 0, distance: 3, change: 3, hours: 2 };

/** A file leaves the terminal behind, so it takes the warnings along. */
export function describePage(page: Page, { withWarnings }: { withWarnings: boolean }): string {
  const { title, subtitles, columns, rows, sums, notes, warnings } = page;
  const table = formatTable(
    columns.map(({ heading, kind }) => (kind in DECIMALS ? `>${heading}` : heading)),
    [...rows, ...sums].map((row) => row.map((value, n) => formatValue(value, columns[n]!.kind))),
  ).split('\n');
  if (sums.length > 0) table.splice(-sums.length, 0, table[0]!.replace(/./g, '-'));
  const paragraphs = [
    [title, ...subtitles].map((line) => wrap(line)),
    rows.length > 0 ? table : [],
    notes.map((note) => wrap(note)),
    withWarnings ? warnings.map((warning) => describeWarning(warning)) : [],
  ];
  return `${paragraphs.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')}\n`;
}

export function formatValue(value: Value, kind: Column['kind']): string {
  if (typeof value !== 'number') return value ?? '-';
  const [whole, fraction] = Math.abs(value).toFixed(DECIMALS[kind]).split('.');
  const digits = formatCount(Number(whole)) + (fraction ? `.${fraction}` : '');
  return kind === 'change' && value !== 0 ? `${value < 0 ? '-' : '+'}${digits}` : digits;
}
