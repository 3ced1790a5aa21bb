import type { Check } from './check-targets';

/** A Markdown table that also reads well in a terminal. */
export function formatChecks(checks: Check[]): string {
  const header = ['data', 'raw_distance_m', 'distance_m', 'target', 'result'];
  const rows = checks.map(({ data, raw, cleaned, target, passed }) => [
    data,
    raw,
    cleaned,
    target,
    passed ? 'pass' : 'FAIL',
  ]);
  const widths = header.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column]!.length)));
  return [header, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column]!)).join(' | ')} |`)
    .join('\n');
}
