import type { Archive } from './archive';
import type { Cell } from './cell';
import { damaged, MAX_COLUMNS, MAX_MERGED_RANGES, overLimit } from './limits';

const MERGE = /<(?:\w+:)?mergeCell\s+ref\s*=\s*["']([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)["']/g;
const MAX_MERGE_LENGTH = 100;

interface Range {
  place: number;
  top: number;
  bottom: number;
}

/** A cell that is merged over several rows, as a vehicle's name may be, is stored in the first and holds for all. */
export class MergedCells {
  /** By their places in a row. */
  private readonly open = new Map<number, { bottom: number; cell: Cell }>();

  /** `waiting` has the topmost last. */
  private constructor(private readonly waiting: Range[]) {}

  /** The ranges are listed after the rows. A search for them costs a fraction of parsing the sheet twice. */
  static async of(archive: Archive, part: string): Promise<MergedCells> {
    const ranges: Range[] = [];
    let rest = '';
    for await (const piece of archive.textOf(part)) {
      const text = rest + piece;
      let end = text.length - MAX_MERGE_LENGTH;
      for (const match of text.includes('mergeCell') ? text.matchAll(MERGE) : []) {
        const [top, bottom] = [Number(match[2]), Number(match[3])];
        if (bottom > top) ranges.push({ place: placeOf(match[1]!), top, bottom });
        end = Math.max(end, match.index + match[0].length);
      }
      if (ranges.length > MAX_MERGED_RANGES) throw overLimit('with a sheet of', MAX_MERGED_RANGES, 'merged cells');
      rest = text.slice(Math.max(0, end));
    }
    return new MergedCells(ranges.sort((a, b) => b.top - a.top));
  }

  /** The rows must come in their order. */
  fill(line: number, cells: Cell[]): void {
    const { waiting, open } = this;
    while (waiting.length > 0 && waiting.at(-1)!.top <= line) {
      const { place, top, bottom } = waiting.pop()!;
      if (top === line && cells[place] !== undefined) open.set(place, { bottom, cell: cells[place] });
    }
    for (const [place, { bottom, cell }] of open) {
      if (line > bottom) open.delete(place);
      else cells[place] ??= cell;
    }
  }
}

/** The column, from 0, of an address such as AB12. */
export function placeOf(address: string): number {
  let number = 0;
  for (let n = 0; address.charCodeAt(n) >= 0x41; n++) number = number * 26 + (address.charCodeAt(n) & 0x1f);
  if (number < 1 || number > MAX_COLUMNS) throw damaged('a cell lies outside its sheet');
  return number - 1;
}
