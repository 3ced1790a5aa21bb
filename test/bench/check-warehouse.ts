import { openWarehouse, readVehicleDistances } from '../../activities/library/use-warehouse';
import type { Counts } from '../../activities/warehouse/counts';
import type { Truth } from '../../scripts/simulate/truth';
import { findFaults } from './find-faults';

const FAULTS_SHOWN = 10;

/** Throws unless `runs` together have left the truth in the warehouse. Rows of `unjudgedPeriodIds` are passed over. */
export async function checkWarehouse(
  url: string,
  runs: Counts[],
  truth: Truth,
  unjudgedPeriodIds: string[] = [],
): Promise<void> {
  const warehouse = await openWarehouse(url, { readOnly: true });
  const rows = await readVehicleDistances(warehouse).finally(() => warehouse.close());
  const isJudged = ({ periodId }: { periodId: string }): boolean => !unjudgedPeriodIds.includes(periodId);
  const faults = findFaults(runs, rows.filter(isJudged), { ...truth, periods: truth.periods.filter(isJudged) });
  if (faults.length === 0) return;
  const more = faults.length > FAULTS_SHOWN ? [`and ${faults.length - FAULTS_SHOWN} more`] : [];
  throw new Error(["Fleetmeter's answer is wrong:", ...faults.slice(0, FAULTS_SHOWN), ...more].join('\n  '));
}
