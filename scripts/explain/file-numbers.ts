import { formatTable } from '../cli/format-table';

/** Paths are too long for a timeline, so it cites them by number, in order of first use. */
export class FileNumbers {
  private readonly numbers = new Map<string, number>();
  private readonly printed = new Set<number>();

  /** As ranges: `1-14, 17`. */
  cite(paths: string[]): string {
    for (const path of paths) if (!this.numbers.has(path)) this.numbers.set(path, this.numbers.size + 1);
    const ranges: Array<[first: number, last: number]> = [];
    for (const number of [...new Set(paths)].map((path) => this.numbers.get(path)!).sort((a, b) => a - b)) {
      const range = ranges.at(-1);
      if (range?.[1] === number - 1) range[1] = number;
      else ranges.push([number, number]);
    }
    for (const number of ranges.flat()) this.printed.add(number);
    return ranges.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(', ');
  }

  /** The paths of the numbers that were printed, or of all. */
  legend(all: boolean): string {
    const rows = [...this.numbers]
      .filter(([, number]) => all || this.printed.has(number))
      .map(([path, number]) => [String(number), path]);
    if (rows.length === 0) return '';
    const rest = rows.length < this.numbers.size ? `\n--all-files lists all ${this.numbers.size}.` : '';
    return formatTable(['>File', 'Path in the lake'], rows) + rest;
  }
}
