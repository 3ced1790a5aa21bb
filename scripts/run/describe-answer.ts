import type { RunHeadline } from '../../activities/status';
import { formatLocalMinute } from '../../activities/time';
import { notableAverageM, type PeriodDistance } from '../../activities/warehouse/queries';
import type { Changes } from '../../activities/warehouse/status';
import { describeDates } from '../../workflows/ui-text';
import { formatCount, formatDistance, plural } from '../cli/format';
import { formatTable } from '../cli/format-table';
import { printable } from '../cli/terminal';
import type { Units } from '../cli/units';

const PERIODS_SHOWN = { alone: 20, besideNames: 10 };
const HEADLINES_SHOWN = 20;
const CHANGES_SHOWN = 10;

/** A heading, and the cell of each row. A column that is false is left out. */
type Column<Row> = [string, (row: Row) => string] | false;

function tableOf<Row>(rows: Row[], all: Array<Column<Row>>): string {
  const columns = all.filter((column) => column !== false);
  return formatTable(
    columns.map(([heading]) => heading),
    rows.map((row) => columns.map(([, cellOf]) => cellOf(row))),
  );
}

export function describePeriods(periods: PeriodDistance[], names: number, zone: string, units: Units): string {
  const shown = periods.slice(-(names > 1 ? PERIODS_SHOWN.besideNames : PERIODS_SHOWN.alone));
  const table = tableOf(shown, [
    ['Organization', (period) => period.organizationId],
    ['Period', (period) => period.periodId],
    [`Start (${zone})`, (period) => formatLocalMinute(period.start, zone)],
    [zone === 'UTC' ? 'Finish (UTC)' : 'Finish', (period) => formatLocalMinute(period.finish, zone)],
    ['>Vehicles', (period) => formatCount(period.vehicles)],
    [`>Average ${units}`, (period) => formatDistance(period.averageDistanceM, units)],
    shown.some(notableAverageM) && [
      `>Estimate ${units}`,
      (period) => formatDistance(period.averageEstimatedDistanceM, units),
    ],
    periods.some((period) => period.averageRoadDistanceM !== null) && [
      `>By road ${units}`,
      (period) => formatDistance(period.averageRoadDistanceM, units),
    ],
    periods.some((period) => period.doubtfulVehicles > 0) && [
      '>Doubtful',
      (period) => formatCount(period.doubtfulVehicles),
    ],
  ]);
  return shown.length < periods.length
    ? `${table}\nThese are the latest ${shown.length} of ${plural(periods.length, 'period')}.`
    : table;
}

export function describeHeadlines(headlines: RunHeadline[], demo: boolean, units: Units): string {
  if (headlines.length === 1) return describeHeadline(headlines[0]!, demo, units);
  const shown = headlines.slice(0, HEADLINES_SHOWN);
  const has = (test: (headline: RunHeadline) => boolean): boolean => shown.some(test);
  const isPulledDown = has((one) => one.movedAverageDistanceM !== null);
  const isEstimated = has((one) => one.averageEstimatedDistanceM !== null);
  const table = tableOf(shown, [
    ['Organization', (one) => one.organizationId],
    has((one) => one.periodName !== null) && ['Name', (one) => one.periodName ?? '(none)'],
    ['Service dates', describeDates],
    ['>Vehicle-periods', (one) => formatCount(one.vehiclePeriods)],
    [`>Average ${units}`, (one) => formatDistance(one.averageDistanceM, units)],
    isEstimated && [`>Estimate ${units}`, (one) => formatDistance(one.averageEstimatedDistanceM, units)],
    isPulledDown && [`>Moved ${units}`, (one) => formatDistance(one.movedAverageDistanceM, units)],
    has((one) => one.averageRoadDistanceM !== null) && [
      `>By road ${units}`,
      (one) => formatDistance(one.averageRoadDistanceM, units),
    ],
    has((one) => one.doubtfulVehiclePeriods > 0) && ['>Doubtful', (one) => formatCount(one.doubtfulVehiclePeriods)],
  ]);
  return [
    'Averages for a vehicle in a period, breaks left out:',
    table,
    ...(headlines.length > shown.length
      ? [`These are the first ${shown.length} of ${formatCount(headlines.length)}; --json has all.`]
      : []),
    ...(isEstimated
      ? ['Estimate: the average with the corners that sparse fixes cut, where they add 2% or more.']
      : []),
    ...(isPulledDown ? ['Moved: the average without the parked vehicles, where they pull it down.'] : []),
    ...(has((one) => one.overlaps) ? ['Periods of one name that overlap each other have no common average.'] : []),
  ].join('\n');
}

function describeHeadline(headline: RunHeadline, demo: boolean, units: Units): string {
  const { periodName, vehiclePeriods, doubtfulVehiclePeriods: doubtful, movedVehiclePeriods } = headline;
  const { averageDistanceM, averageRawDistanceM, averageRoadDistanceM, movedAverageDistanceM } = headline;
  const estimatedM = headline.averageEstimatedDistanceM;
  if (headline.overlaps) {
    return `The periods of ${describeDates(headline)} overlap, so they have no common average: read each one's own.`;
  }
  const shown = (metres: number | null): string => `${formatDistance(metres, units)} ${units}`;
  const period = periodName === null ? 'a period' : `a period "${printable(periodName)}"`;
  return [
    `${demo ? 'Demo average' : 'Average'}: ${shown(averageDistanceM)} for a vehicle in ${period}, breaks left out`,
    `(${describeDates(headline)}: ${plural(vehiclePeriods, 'vehicle-period')}${doubtful > 0 ? `, ${formatCount(doubtful)} doubtful` : ''}; ` +
      `${shown(averageRawDistanceM)} before receiver noise is removed)`,
    ...(estimatedM === null ? [] : [`Estimate, with the corners that sparse fixes cut: ${shown(estimatedM)}`]),
    ...(movedAverageDistanceM === null
      ? []
      : [
          `Of the vehicles that moved: ${shown(movedAverageDistanceM)} (${plural(movedVehiclePeriods!, 'vehicle-period')})`,
        ]),
    ...(averageRoadDistanceM === null ? [] : [`Along the roads: ${shown(averageRoadDistanceM)}`]),
  ].join('\n');
}

export function describeChanges({ finishedPeriods, grownPeriods, periods }: Changes, units: Units): string {
  const shown = periods.filter(({ grew }) => !grew).slice(0, CHANGES_SHOWN);
  const signed = (metres: number): string => `${metres < 0 ? '-' : '+'}${formatDistance(Math.abs(metres), units)}`;
  const lines: string[] = [];
  if (finishedPeriods > 0) {
    const cut = finishedPeriods > shown.length ? `, most of all these ${shown.length}` : '';
    const table = tableOf(shown, [
      ['Organization', (change) => change.organizationId],
      ['Period', (change) => change.periodId],
      shown.some((change) => !change.periodId.includes(change.serviceDate)) && ['Date', (change) => change.serviceDate],
      ['>Vehicles', (change) => formatCount(change.vehicles)],
      [`>Change ${units}`, (change) => signed(change.changeM)],
      [`>Total now ${units}`, (change) => formatDistance(change.totalDistanceM, units)],
      ['Why', (change) => change.reason],
    ]);
    lines.push(`Changed: the figures of ${plural(finishedPeriods, 'period')} that had been measured${cut}:`, table);
  }
  if (grownPeriods > 0) {
    const most = periods.find(({ grew }) => grew);
    const example = most
      ? `${grownPeriods > 1 ? ', such as' : ':'} ${printable(most.periodId)}, ${signed(most.changeM)} ${units}`
      : '';
    lines.push(`Grown since the last run: ${plural(grownPeriods, 'period')} then under way${example}.`);
  }
  return lines.join('\n');
}
