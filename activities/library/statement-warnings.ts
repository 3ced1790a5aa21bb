import { owedHours } from '../nights';
import { describeDates, missingDatesOf, overlapping, partBy } from '../statements';
import { emptyPeriodWarnings, failedFileWarnings, owedWarnings } from '../status';
import { partialWarnings, readMisreadingWarnings, readPartialPeriods, roadWarnings, staleWarnings } from '../status';
import {
  DAY_MS,
  formatDay,
  formatLocalMinute,
  formatMinute,
  isUndated,
  MAX_TIME_MS,
  MIN_TIME_MS,
  touches,
  zoneNamed,
  type Span,
} from '../time';
import { readRuns, readSetting, type Session } from '../warehouse';
import { datesOf, readMembers, readNamedDates, readNewestFixesMs } from '../warehouse/queries';
import type { PeriodDistance, PeriodFilter } from '../warehouse/queries';
import { counted, MAX_EXAMPLES, readFailedFiles, readOutdatedWarnings, readStaleness } from '../warehouse/status';
import { readRejectWarnings, readReuseWarnings, type Warning } from '../warehouse/status';

const NOTABLE_BORDER_SHARE = 0.01;

interface Choice {
  filter: PeriodFilter;
  since: Date | undefined;
  timezone: string;
  periods: PeriodDistance[];
}

/** `groups` has the periods with vehicles, as they are added together. */
export async function readStatementWarnings(
  session: Session,
  choice: Choice,
  groups: PeriodDistance[][],
): Promise<Warning[]> {
  const { filter, periods, since } = choice;
  const hours = hoursOf(choice);
  const scope = { organizationId: filter.organizationId, hours, times: [hours] };
  const owed = owedHours(await readRuns(session)).failed;
  // Those that are still running have a warning of their own here.
  const partial = (await readPartialPeriods(session, periods)).filter(({ why }) => why !== 'running');
  return [
    ...failedFileWarnings(await readFailedFiles(session, hours)),
    ...owedWarnings(owed.filter((span) => isUndated(span) || touches([hours], span))),
    ...(await readOutdatedWarnings(session, hours)),
    ...staleWarnings(await readStaleness(session, filter)),
    ...(await readRejectWarnings(session, hours)),
    ...(await readMisreadingWarnings(session, scope, periods)),
    ...(await readReuseWarnings(session, scope)),
    ...(await readUnfinishedWarnings(session, choice)),
    ...partialWarnings(partial, choice.timezone),
    ...(await readMissingDateWarnings(session, choice)),
    ...emptyPeriodWarnings(periods, choice.timezone),
    ...roadWarnings(periods, await readSetting(session, 'roads')),
    ...borderWarnings(groups),
    ...(since ? sinceWarnings(since, await readSetting(session, 'gainsFromMs')) : []),
  ];
}

/** The partitions that may hold the choice's fixes. A path's date may be in another zone than the periods'. */
function hoursOf({ filter, timezone, periods }: Choice): Span {
  const isOne = filter.periodId !== undefined && periods.length > 0;
  const dates = isOne ? { startMs: periods[0]!.start.getTime(), finishMs: MIN_TIME_MS } : datesOf(filter, timezone);
  const finishMs = periods.reduce((last, period) => Math.max(last, period.finish.getTime()), dates.finishMs);
  return {
    startMs: Math.max(MIN_TIME_MS, dates.startMs - DAY_MS + 1),
    finishMs: Math.min(MAX_TIME_MS, finishMs + DAY_MS / 2),
  };
}

async function readUnfinishedWarnings(session: Session, { periods, timezone }: Choice): Promise<Warning[]> {
  const open = periods.filter((period) => period.prunedAt === null);
  if (open.length === 0) return [];
  const nowMs = Date.now();
  const newestMs = await readNewestFixesMs(session, nowMs);
  const unfinished = open.filter((period) => period.finish.getTime() > (newestMs.get(period.organizationId) ?? nowMs));
  if (unfinished.length === 0) return [];
  const message =
    `${counted(unfinished.length, 'period is', 'periods are')} partial: still running, or reaching beyond the newest fix. ` +
    'The totals may grow as more is loaded.';
  const examples = unfinished.slice(0, MAX_EXAMPLES).map(({ organizationId, periodId, finish }) => {
    const why =
      finish.getTime() > nowMs
        ? `runs until ${formatLocalMinute(finish, timezone)} ${timezone}`
        : `the newest fix is of ${formatLocalMinute(newestMs.get(organizationId)!, timezone)} ${timezone}`;
    return `period ${periodId} of ${organizationId}: ${why}`;
  });
  return [{ code: 'unfinished_periods', count: unfinished.length, message, examples }];
}

async function readMissingDateWarnings(session: Session, { filter, timezone }: Choice): Promise<Warning[]> {
  if (filter.periodId !== undefined) return [];
  const zone = zoneNamed(timezone);
  const span = datesOf(filter, timezone);
  // Only the dates that lie wholly in the span. No statement is asked for further ahead than a year.
  const lastMs = Math.min(span.finishMs, Date.now() + 366 * DAY_MS);
  const shifted = (timeMs: number, days: number): string => formatDay(Date.parse(zone.dateAt(timeMs)) + days * DAY_MS);
  const missing = missingDatesOf(await readNamedDates(session, filter, span), {
    first: span.startMs > MIN_TIME_MS ? shifted(span.startMs - 1, 1) : undefined,
    last: span.finishMs < MAX_TIME_MS ? shifted(lastMs + 1, -1) : undefined,
  }).filter(({ periodName }) => periodName === (filter.name ?? periodName));
  if (missing.length === 0) return [];
  const count = new Set(missing.flatMap(({ dates }) => dates)).size;
  const message =
    `${counted(count, 'date has', 'dates have')} no period of a name that usually has one. ` +
    'Either nothing drove then, or those dates are not loaded.';
  const examples = missing.map(
    ({ organizationId, periodName, dates }) =>
      `${periodName ?? 'periods'} of ${organizationId}: ${describeDates(dates)}`,
  );
  return [{ code: 'missing_dates', count: examples.length, message, examples }];
}

function borderWarnings(groups: PeriodDistance[][]): Warning[] {
  const examples = groups.flatMap((periods) => {
    const starts = new Set(
      periods.flatMap(({ start, onlyVehicleId }) => [`${+start}`, `${+start} ${onlyVehicleId ?? ''}`]),
    );
    const isFollowed = ({ finish, onlyVehicleId: id }: PeriodDistance): boolean =>
      id === null ? starts.has(`${+finish}`) : starts.has(`${+finish} ${id}`) || starts.has(`${+finish} `);
    const borderM = periods.filter(isFollowed).reduce((sum, period) => sum + (period.totalBorderDistanceM ?? 0), 0);
    const totalM = periods.reduce((sum, period) => sum + period.totalDistanceM, 0);
    if (borderM <= NOTABLE_BORDER_SHARE * totalM) return [];
    const names = [...new Set(periods.map((period) => period.periodName ?? 'periods'))].join(', ');
    const share = totalM > 0 ? `, or ${((100 * borderM) / totalM).toFixed(1)}% of the total` : '';
    return `${names} of ${periods[0]!.organizationId}: ${(borderM / 1000).toFixed(1)} km (${(borderM / 1609.344).toFixed(1)} mi)${share}`;
  });
  if (examples.length === 0) return [];
  const message =
    'A hop across the border of two adjoining periods counts in neither, so these totals leave some driving out. ' +
    'Longer periods, or borders at a time when the fleet stands still, lose less.';
  return [{ code: 'border_hops', count: examples.length, message, examples }];
}

function sinceWarnings(since: Date, recordedFromMs: number | null): Warning[] {
  const message =
    since.getTime() > Date.now()
      ? `${formatMinute(since)} UTC is still to come, so nothing has changed since. A time with no zone is in UTC.`
      : since.getTime() < (recordedFromMs ?? 0)
        ? `Changes are on record only from the warehouse's upgrade at ${formatMinute(recordedFromMs!)} UTC. ` +
          'What was measured or changed before then is not in the change shown.'
        : null;
  return message === null ? [] : [{ code: 'changes_unknown', count: 1, message, examples: [] }];
}

export interface Overlap {
  vehicleId: string;
  periods: [PeriodDistance, PeriodDistance];
}

/** Where a vehicle is in two of one group's periods at once. */
export async function readOverlaps(session: Session, periods: PeriodDistance[]): Promise<Overlap[]> {
  const involved = [...new Set(overlapping(periods).flat())];
  const shared = new Map(involved.filter((one) => one.onlyVehicleId === null).map((one) => [one.periodId, one]));
  const members = [
    ...involved.flatMap((period) => (period.onlyVehicleId === null ? [] : { vehicleId: period.onlyVehicleId, period })),
    ...(await readMembers(session, [...shared.values()])).map((one) => ({ ...one, period: shared.get(one.periodId)! })),
  ];
  return partBy(members, (member) => member.vehicleId).flatMap(([vehicleId, own]) =>
    overlapping(own.map((member) => member.period)).map((pair) => ({ vehicleId, periods: pair })),
  );
}

export function overlapWarnings(overlaps: Overlap[]): Warning[] {
  if (overlaps.length === 0) return [];
  const message =
    `In ${counted(overlaps.length, 'case', 'cases')}, periods of one name overlap for a vehicle. ` +
    'What it drove in both is counted twice, so their rows may be too high, and get no total.';
  const examples = overlaps
    .slice(0, MAX_EXAMPLES)
    .map(
      ({ vehicleId, periods: [a, b] }) =>
        `vehicle ${vehicleId} of ${a.organizationId}: ${a.periodId} and ${b.periodId}`,
    );
  return [{ code: 'overlapping_periods', count: overlaps.length, message, examples }];
}
