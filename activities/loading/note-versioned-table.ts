import type { Lake, Listing } from '../lake';
import { UNDATED, type HourRange } from '../time';
import { readSetting, transact, writeSetting, type Warehouse } from '../warehouse';

/** `status` does not look at the lake, so the warehouse is told what the listing of a run's range has shown. */
export async function noteVersionedTable(
  { lake, warehouse, signal }: { lake: Lake; warehouse: Warehouse; signal?: AbortSignal },
  range: HourRange,
  { versionedTable: found }: Listing,
): Promise<void> {
  const known = await readSetting(warehouse, 'versionedTable');
  if (found?.path === known?.path) return;
  // A listing passes by the folders whose dates lie outside its range.
  const wasSought = !/\d{4}/.test(known?.path ?? '') || (range.from === UNDATED && range.to === null);
  if (!found && (lake.onlyFile || !wasSought)) return;
  await transact(warehouse, { signal }, (session) => writeSetting(session, 'versionedTable', found ?? null));
}
