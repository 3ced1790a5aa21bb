import type { RoadCheck } from './check-roads';
import type { Check } from './check-targets';

export function formatChecks(checks: Check[], columns = ['raw_distance_m', 'distance_m']): string {
  return formatTable(
    ['data', ...columns, 'target', 'result'],
    checks.map(({ data, raw, cleaned, target, passed }) => [data, raw, cleaned, target, passed ? 'pass' : 'FAIL']),
  );
}

export function formatRoadChecks(checks: RoadCheck[]): string {
  const percent = (share: number, digits = 2): string => `${(100 * share).toFixed(digits)}%`;
  return formatTable(
    ['fixes', 'trips', 'distance_m', 'road_distance_m', 'its bias', 'matched', 'target', 'result'],
    checks.map((check) => [
      check.fixes,
      String(check.trips),
      percent(check.straightError),
      percent(check.roadError),
      `${check.roadBias < 0 ? '' : '+'}${percent(check.roadBias)}`,
      percent(check.matchedShare, 0),
      `at most ${percent(check.target, 1)}`,
      check.passed ? 'pass' : 'FAIL',
    ]),
  );
}

/** A Markdown table that also reads well in a terminal. */
function formatTable(header: string[], rows: string[][]): string {
  const widths = header.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column]!.length)));
  return [header, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column]!)).join(' | ')} |`)
    .join('\n');
}
