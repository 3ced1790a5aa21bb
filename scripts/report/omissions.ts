import { commandLine } from '../cli/format';
import { describePruned } from '../cli/describe-pruned';
import type { Report } from './report';
import { counted, whole } from './shared/figures';

export type Omissions = Record<'periods' | 'vehicles' | 'doubts' | 'map', string[]>;

/** What each section lacks, why, and how to get it. The page and the command both say so. */
export function omissionsOf({ periods, groups, data }: Report): Omissions {
  const notes: Omissions = { periods: [], vehicles: [], doubts: [], map: [] };
  if (!data) return notes;
  const { index } = data;
  const driven = periods.filter((period) => period.vehicles > 0);
  const holds = (what: string, count: number, all: number, noun: string): string =>
    `To stay under 10 MB and quick to write, the file holds ${what} ${whole(count)} of ${counted(all, noun)}.`;
  const others = (...command: Parameters<typeof commandLine>): string =>
    `For the others, write a report with --month, --date or --period, or run "${commandLine(...command)}".`;
  const sum = (counts: number[]): number => counts.reduce((all, count) => all + count, 0);

  if (index.periods.length < periods.length) {
    const newest = holds('the newest', index.periods.length, periods.length, 'period');
    notes.periods.push(`${newest} The totals and the trend cover them all. ${others('export', 'periods')}`);
  }
  if (index.listed.length < driven.length) {
    const rows = holds("the vehicles' rows of", index.listed.length, driven.length, 'period');
    notes.vehicles.push(`${rows} ${others('export', 'vehicles')}`);
  }
  const drivenGroups = groups.filter((group) => group.periods.some((period) => period.vehicles > 0));
  if (driven.length > 1 && index.totalled.length < drivenGroups.length) {
    notes.vehicles.push(`There are too many vehicles to list all their totals. ${others('totals', '--by', 'vehicle')}`);
  }
  const doubts = sum(driven.map((period) => period.doubtfulVehicles));
  if (index.doubts < doubts) {
    notes.doubts.push(`${holds('only', index.doubts, doubts, 'doubtful distance')} ${others('export', 'vehicles')}`);
  }

  const pruned = driven.filter((period) => period.prunedAt !== null);
  if (pruned.length > 0) notes.map.push(describePruned(pruned));
  const kept = driven.filter((period) => period.prunedAt === null);
  const complete = index.mapped.filter((one) => one.vehicles.length === index.periods[one.period]!.vehiclePeriods);
  if (complete.length < kept.length) {
    const tracks = sum(index.mapped.map((one) => one.vehicles.length));
    notes.map.push(
      `${holds('only', tracks, sum(kept.map((period) => period.vehicles)), 'track')} ` +
        `${doubts > 0 ? 'Doubtful ones come first, then the' : 'First come the'} newest periods` +
        `${groups.length > index.organizations ? ' of the name with the most distance' : ''}. ` +
        `Periods with all their tracks: ${whole(complete.length)} of ${whole(kept.length)}. ${others('export', 'tracks')}`,
    );
  }
  return notes;
}
