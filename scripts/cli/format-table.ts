import stringWidth from 'string-width';
import type { Warning } from '../../activities/warehouse/status';
import { formatCount } from './format';
import { printable } from './terminal';

/** Columns under their headings. A heading that starts with `>` aligns its column to the right. */
export function formatTable(headings: string[], rows: string[][]): string {
  const lines = [headings.map((heading) => heading.replace(/^>/, '')), ...rows.map((row) => row.map(printable))];
  const widths = headings.map((_, column) =>
    lines.reduce((most, line) => Math.max(most, stringWidth(line[column] ?? '')), 0),
  );
  const pad = (cell: string, column: number): string => {
    const spaces = ' '.repeat(widths[column]! - stringWidth(cell));
    return headings[column]!.startsWith('>') ? spaces + cell : cell + spaces;
  };
  return lines.map((line) => line.map(pad).join('  ').trimEnd()).join('\n');
}

const WIDTH = 80;

/** Breaks text between words, with `label` before its first line and the others aligned. Paths and times stay whole. */
export function wrap(text: string, label = ''): string {
  const lines: string[] = [];
  for (const word of printable(text).split(/ (?!\d\d:\d\d|UTC)/)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && label.length + stringWidth(longer) <= WIDTH) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return label + lines.join(`\n${' '.repeat(label.length)}`);
}

/** The examples of these are groups, so they cannot be counted off against the total. */
const GROUPED = ['owed_hours', 'misdated_fixes', 'fixes_in_no_period', 'doubtful_distances'];

export function describeWarning({ code, count, message, examples }: Warning): string {
  const more =
    count > examples.length && !GROUPED.includes(code) ? [`and ${formatCount(count - examples.length)} more`] : [];
  return [wrap(`warning: ${message}`), ...[...examples, ...more].map((line) => wrap(line, '  - '))].join('\n');
}
