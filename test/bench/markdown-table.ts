/** Reads well in a terminal too. A heading that starts with `>` aligns its column to the right. */
export function markdownTable(headings: string[], rows: string[][]): string {
  const titles = headings.map((heading) => heading.replace(/^>/, ''));
  const isRight = (column: number): boolean => headings[column]!.startsWith('>');
  const widths = titles.map((title, column) => Math.max(3, title.length, ...rows.map((row) => row[column]!.length)));
  const rule = widths.map((width, column) => (isRight(column) ? ':' : '').padStart(width, '-'));
  const pad = (cell: string, column: number): string => cell[isRight(column) ? 'padStart' : 'padEnd'](widths[column]!);
  return [titles, rule, ...rows].map((cells) => `| ${cells.map(pad).join(' | ')} |`).join('\n');
}
