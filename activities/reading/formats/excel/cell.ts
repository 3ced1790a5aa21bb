import { parseDecimal } from '../../events/values';
import { damaged } from './limits';
import { Moment } from './moment';
import { padDigits } from './number-format';
import { cellText, type Attributes } from './parse-part';
import type { Workbook } from './workbook';

/** An error such as #REF!, or a formula that no spreadsheet has worked out. */
export class Fault {
  constructor(
    private readonly text: string,
    readonly isFormula = false,
  ) {}

  toString(): string {
    return this.text;
  }
}

/** Undefined where it is empty. */
export type Cell = string | number | Moment | Fault | undefined;

/** The cell with these attributes and this stored value. */
export function cellOf({ t: type, s: style = '0' }: Attributes, value: string, workbook: Workbook): Cell {
  if (value === '') return undefined;
  if (type === 's') {
    const text = workbook.strings[Number(value)];
    if (text === undefined) throw damaged('a cell refers to a text that it does not have');
    return text || undefined;
  }
  if (type === 'e') return new Fault(value);
  if (type === 'b') return /^(?:1|true)$/.test(value) ? 'TRUE' : 'FALSE';
  if (type === 'str' || type === 'inlineStr') return cellText(value) || undefined;
  const format = workbook.formats[Number(style)] ?? null;
  if (type === 'd') return Moment.ofIso(value, typeof format === 'string' ? format : null) ?? value;
  const number = parseDecimal(value);
  if (!Number.isFinite(number)) return value;
  if (typeof format === 'string') return Moment.ofDays(number, format, workbook.is1904) ?? number;
  return format && number >= 0 && isExact(number) ? padDigits(number, format.digits) : number;
}

/** Whether it is a whole number within the 15 digits that spreadsheets keep. */
export function isExact(number: number): boolean {
  return Number.isInteger(number) && Math.abs(number) < 1e15;
}

export function textsOf(cells: readonly Cell[]): string[] {
  return Array.from(cells, (cell) => String(cell ?? ''));
}
