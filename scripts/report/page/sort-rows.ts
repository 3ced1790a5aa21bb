import type { TableLayout } from '../shared/columns';

export interface Sorting {
  /** 0 is the column of names. */
  column: number;
  descending: boolean;
}

/** Puts `bus-2` before `bus-11`. */
export const byName = new Intl.Collator('en', { numeric: true }).compare;

/** A sorted copy. Rows with no figure come last in both directions. */
export function sortRows<Row>(
  rows: Row[],
  layout: TableLayout<Row>,
  { column, descending }: Sorting,
  order?: (row: Row) => number,
): Row[] {
  const sign = descending ? -1 : 1;
  const valueOf = layout.figures[column - 1]?.value ?? order;
  if (!valueOf) return [...rows].sort((a, b) => sign * byName(layout.name(a), layout.name(b)));
  const rank = (row: Row): number => sign * (valueOf(row) ?? sign * Number.MAX_VALUE);
  return [...rows].sort((a, b) => rank(a) - rank(b));
}
