import stringWidth from 'string-width';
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
