import { commandLine } from '../cli/format';
import { describePruned } from '../cli/describe-pruned';
import type { Report } from './report';
import { counted, whole } from './shared/figures';

type Section = 'periods' | 'vehicles' | 'map';

/** What each section lacks, why, and how to get it. The page and the command both say so. */
export function omissionsOf({ periods, data }: Report): Record<Section, string[]> {
  const notes: Record<Section, string[]> = { periods: [], vehicles: [], map: [] };
  if (!data) return notes;
  const { index } = data;
  const driven = periods.filter((period) => period.vehicles > 0).length;
  const newest = (what: string, count: number, all: number): string =>
    `To keep the file small, it holds ${what} of ${count === 0 ? 'none' : `the newest ${whole(count)}`} of ${counted(all, 'period')}.`;
  const others = (table: string): string =>
    `For the others, write a report with --period or --from and --to, or run "${commandLine('export', table)}".`;

  if (index.periods.length < periods.length) {
    const overall = 'The overall figures cover them all.';
    notes.periods.push(`${newest('the rows', index.periods.length, periods.length)} ${overall} ${others('periods')}`);
  }
  if (index.listed.length < driven) {
    notes.vehicles.push(`${newest("the vehicles' rows", index.listed.length, driven)} ${others('vehicles')}`);
  }
  if (!index.hasAllVehicles && driven > 1) {
    notes.vehicles.push('There are too many vehicles to list their averages over all periods.');
  }
  const pruned = periods.filter((period) => period.vehicles > 0 && period.prunedAt !== null);
  if (pruned.length > 0) notes.map.push(describePruned(pruned));
  if (index.mapped.length < driven - pruned.length) {
    notes.map.push(`${newest('the tracks', index.mapped.length, driven - pruned.length)} ${others('tracks')}`);
  }
  for (const { period, vehicles } of index.mapped) {
    const { id, vehiclePeriods } = index.periods[period]!;
    if (vehicles.length === vehiclePeriods) continue;
    notes.map.push(
      `Period ${id} is too large to draw in full: the file holds the tracks of ${whole(vehicles.length)} of its ` +
        `${counted(vehiclePeriods, 'vehicle')}. For all of them, run "${commandLine('export', 'tracks')}".`,
    );
  }
  return notes;
}
