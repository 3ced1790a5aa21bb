import { NO_SUMS, rowOf, type Dimension, type TotalsRow } from '../../activities/statements';
import { chunks } from '../../activities/warehouse';
import { tableOf, type Table } from '../export/tables';

/** What programs read. Its columns follow from the flags alone, and never from the data. */
export function tableOfTotals(rows: TotalsRow[], by: Dimension[], withChange: boolean): Table {
  const blank = rowOf({ organizationId: '', periodName: null }, { ...NO_SUMS, ...(withChange && { changeM: 0 }) }, by);
  return tableOf('totals', Object.keys(blank) as Array<keyof TotalsRow>, () =>
    chunks(rows as Array<Required<TotalsRow>>),
  );
}
