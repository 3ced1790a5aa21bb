import { badValue, type Problem } from '../../events/problem';
import type { Column } from '../../records/headings';
import { shapeOf } from './shapes';

const TOTAL =
  /^(?:(?:grand |sub-?)?totals?|totale|totaal|sum|summe|gesamt|razem|toplam|итого|всего|合计|合計)(?!\p{L})/iu;

/** Whether a row sums up the others. With a date, it may be the record of a vehicle that is called so. */
export function isTotal(cells: readonly string[]): boolean {
  return (
    TOTAL.test(cells.find(Boolean) ?? '') && !cells.some((cell) => shapeOf(cell) === 'time' && /\d{4}|[-/]/.test(cell))
  );
}

/** What a spreadsheet makes of a long number, and saves in its place: many vehicles would become one. */
export function isRoundedId(id: string): boolean {
  return /^\d(?:[.,]\d+)?E\+\d\d$/.test(id);
}

export function roundedId({ name }: Column, id: string): Problem {
  return badValue('invalid_id', name, id, 'a spreadsheet has rounded: save the ids as text');
}

/** How databases dump a null. */
export function isNullText(text: string): boolean {
  return text === '\\N' || text === 'NULL';
}
