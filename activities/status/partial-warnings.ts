import { findPartialPeriods, PEERS, type PartialPeriod } from '../statements';
import { formatDay, formatLocalMinute, MAX_TIME_MS, MIN_TIME_MS } from '../time';
import type { Session } from '../warehouse';
import { readPeriods, type PeriodDistance } from '../warehouse/queries';
import { counted, MAX_EXAMPLES, type Warning } from '../warehouse/status';

export type Incomplete = PartialPeriod<PeriodDistance>;

/** Those of these periods, which are in order of start, that are still running or hold far less than others of their name. */
export async function readPartialPeriods(session: Session, periods: PeriodDistance[]): Promise<Incomplete[]> {
  // A roster's period has one vehicle, and shows nothing of the fleet.
  const isOfFleet = (period: PeriodDistance): boolean => period.onlyVehicleId === null && period.vehicles > 0;
  const chosen = periods.filter(isOfFleet);
  if (chosen.length === 0) return [];
  const around = await readPeriods(session, {
    from: formatDay(Math.max(MIN_TIME_MS, +chosen[0]!.start - PEERS.withinMs)),
    to: formatDay(Math.min(MAX_TIME_MS, +chosen.at(-1)!.start + PEERS.withinMs)),
  });
  const idOf = ({ organizationId, periodId }: PeriodDistance): string => `${organizationId}\0${periodId}`;
  const ids = new Set(chosen.map(idOf));
  return findPartialPeriods(around.filter(isOfFleet), Date.now()).filter(({ period }) => ids.has(idOf(period)));
}

export function partialWarnings(partial: Incomplete[], zone: string): Warning[] {
  if (partial.length === 0) return [];
  const running = partial.filter(({ why }) => why === 'running').length;
  const over = partial.length - running;
  const sentences = [
    over > 0 &&
      `${counted(over, 'period holds', 'periods hold')} far less than is usual, which pulls averages and totals down. ` +
        'Unless the fleet had a holiday, files are missing or cut short.',
    running > 0 && `${counted(running, 'period is', 'periods are')} still running, so the figures will grow.`,
  ];
  // What needs mending comes first, and then the newest.
  const rankOf = ({ why }: Incomplete): number =>
    ['cut_short', 'little_covered', 'few_vehicles', 'running'].indexOf(why);
  const examples = partial
    .toSorted((a, b) => rankOf(a) - rankOf(b) || +b.period.start - +a.period.start)
    .slice(0, MAX_EXAMPLES)
    .map((one) => `period ${one.period.periodId} of ${one.period.organizationId}: ${describeWhy(one, zone)}`);
  return [{ code: 'partial_periods', count: partial.length, message: sentences.filter(Boolean).join(' '), examples }];
}

function describeWhy({ period, why, usualSeconds, usualVehicles }: Incomplete, zone: string): string {
  if (why === 'running') return `still running, until ${formatLocalMinute(period.finish, zone)} ${zone}`;
  const vehicles = counted(period.vehicles, 'vehicle', 'vehicles');
  if (why === 'few_vehicles') return `${vehicles}, where others have ${usualVehicles!.toLocaleString('en-US')}`;
  const time = (seconds: number): string =>
    seconds < 60
      ? 'under a minute'
      : seconds < 5400
        ? `${Math.round(seconds / 60)} min`
        : `${Math.round(seconds / 3600)} h`;
  const usual = usualSeconds ? `, where others cover ${time(usualSeconds)}` : '';
  const length = time((+period.finish - +period.start) / 1000);
  return `the fixes of its ${vehicles} cover ${time(period.coveredSeconds!)} of ${length}${usual}`;
}
