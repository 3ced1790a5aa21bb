import { FleetmeterError } from '../../activities/errors';
import { rootOf, type Lake } from '../../activities/lake';
import { lacksKnownFiles } from '../../activities/loading';
import { formatMinute, hourOrNull, parseHourRange } from '../../activities/time';
import type { Warehouse } from '../../activities/warehouse';
import { averagesOver, overallOf, readPeriods, type PeriodDistance } from '../../activities/warehouse/queries';
import { claimedLake } from '../../activities/warehouse/writing';
import { databaseToRead } from '../../worker/settings';
import type { IngestResult } from '../../workflows/types';
import { commandLine, formatCount, formatDistance, plural, shellWord } from '../cli/format';
import { describeWarning, formatTable } from '../cli/format-table';
import { print, printJson, tell } from '../cli/terminal';
import type { RunOutcome } from './follow-run';
import type { RunRequest } from './run-request';
import { emptyRangeWarning, fileWarnings, rejectWarnings, shortenedWarnings } from './warnings';

const PERIODS_SHOWN = 20;

interface Ending {
  request: RunRequest;
  lake: Lake;
  warehouse: Warehouse;
  workflowId: string;
  outcome: RunOutcome;
}

/** Prints the answer and the warnings. If the run failed, throws its reason afterwards, so that it is the last word. */
export async function printOutcome({ request, lake, warehouse, workflowId, outcome }: Ending): Promise<void> {
  const { error } = outcome;
  const result = outcome.result ?? noResult(request);
  const { range, hours, files, events, failures, strays, answer } = result;
  const rejects = answer?.rejects ?? [];
  // The workflow's result stays small, so the whole table comes from the warehouse.
  const periods = answer ? await readPeriods(warehouse) : [];
  const dataWarnings = answer?.warnings ?? [];
  if (request.json) {
    printJson({
      workflowId,
      error,
      demo: request.settings.demo,
      warehouse: warehouse.label,
      ...range,
      from: hourOrNull(range.from),
      hours: hours.done,
      undatedFiles: result.undatedFiles ?? 0,
      files,
      events,
      rejects,
      failures,
      strays,
      withdrawn: result.withdrawn ?? 0,
      removed: result.removed ?? 0,
      shortened: result.shortened ?? [],
      otherHours: result.otherHours ?? null,
      warnings: dataWarnings,
      periodsMeasured: result.periods.done,
      seconds: result.seconds,
      periods,
      doubtfulVehiclePeriods: overallOf(periods).doubtfulVehiclePeriods,
      ...averagesOver(periods),
    });
  } else if (answer) print(describeAnswer(request, result, periods));

  const nothingFound = !error && files.loaded + files.unchanged === 0 && !result.withdrawn;
  const warnings = [...fileWarnings(failures, files.failed, strays), ...rejectWarnings(rejects, events.rejected)];
  warnings.push(...shortenedWarnings(result.shortened));
  warnings.push(...dataWarnings.filter(({ code }) => code !== 'failed_files').map(describeWarning));
  if (nothingFound) warnings.push(await emptyRangeWarning(lake, range));
  if (
    nothingFound &&
    !request.settings.demo &&
    (await claimedLake(warehouse)) === rootOf(lake) &&
    (await lacksKnownFiles(warehouse, lake))
  ) {
    warnings.push('warning: the lake has none of the files that were loaded from it. If it is a mount, bring it back.');
  }
  const isUnread = files.unchanged === 0 && events.read === events.rejected && events.rejected + strays.count > 0;
  if (isUnread || rejects.some(({ code }) => code === 'other_form')) {
    const init = commandLine('init', '--source', shellWord(request.settings.source));
    warnings.push(`If the lake is in another form, "${init}" looks at it and writes the mapping that it needs.`);
  }
  if (warnings.length > 0) tell(`\n${warnings.join('\n')}`);
  if (error) throw new FleetmeterError(error);
  if (!request.json && periods.length > 0)
    print(`\nFor charts and a map: ${reportCommand(warehouse)}${request.input.units === 'mi' ? ' --units mi' : ''}`);
}

/** The counts of a run that broke off are not known. */
function noResult({ input }: RunRequest): IngestResult {
  const none = { done: 0, total: 0 };
  return {
    ...{ summary: '', answer: null, range: parseHourRange(input), hours: none, periods: none },
    ...{ files: { loaded: 0, unchanged: 0, failed: 0 }, events: { read: 0, rejected: 0 } },
    ...{ failures: [], failedSteps: [], strays: { count: 0, examples: [] }, seconds: { load: 0, aggregate: 0 } },
  };
}

function describeAnswer({ settings, input }: RunRequest, result: IngestResult, periods: PeriodDistance[]): string {
  const { files, events, withdrawn, removed, otherHours } = result;
  const { units = 'km' } = input;
  const shown = (metres: number | null): string => formatDistance(metres, units);
  const loaded =
    `Files: ${formatCount(files.loaded)} loaded, ${formatCount(files.unchanged)} unchanged, ${formatCount(files.failed)} failed. ` +
    `Events: ${formatCount(events.read)} read, ${formatCount(events.rejected)} rejected.` +
    (withdrawn ? `\nPassed over: ${plural(withdrawn, 'withdrawn file')}.` : '') +
    (removed ? `\nTaken out: ${plural(removed, 'file')} that the mapping now leaves out.` : '') +
    (otherHours?.files.loaded
      ? `\nThe mapping has changed, so ${formatCount(otherHours.files.loaded)} of these were read outside the range.`
      : '');
  if (periods.length === 0)
    return `\n${loaded}\nThe warehouse has no operating period yet, so there is no distance to show.`;

  const overall = overallOf(periods);
  const { averageDistanceM, averageRawDistanceM, averageRoadDistanceM, vehiclePeriods } = overall;
  const doubtful = overall.doubtfulVehiclePeriods;
  const hasRoads = periods.some((period) => period.averageRoadDistanceM !== null);
  const rows = periods
    .slice(-PERIODS_SHOWN)
    .map((period) => [
      ...[period.organizationId, period.periodId, formatMinute(period.start), formatMinute(period.finish)],
      ...[formatCount(period.vehicles), shown(period.averageDistanceM)],
      ...(hasRoads ? [shown(period.averageRoadDistanceM)] : []),
      ...(doubtful > 0 ? [formatCount(period.doubtfulVehicles)] : []),
    ]);
  const headings = ['Organization', 'Period', 'Start (UTC)', 'Finish (UTC)', '>Vehicles', `>Average ${units}`];
  if (hasRoads) headings.push(`>By road ${units}`);
  if (doubtful > 0) headings.push('>Doubtful');
  return [
    `\n${loaded}\n`,
    formatTable(headings, rows),
    ...(periods.length > rows.length
      ? [`These are the latest ${rows.length} of ${plural(periods.length, 'period')}.`]
      : []),
    averageDistanceM === null
      ? '\nNo vehicle has a fix in any period, so there is no average.'
      : `\n${settings.demo ? 'Demo average' : 'Average'}: ${shown(averageDistanceM)} ${units} for a vehicle in a period, breaks left out\n` +
        `(${plural(vehiclePeriods, 'vehicle-period')}${doubtful > 0 ? `, ${formatCount(doubtful)} doubtful` : ''}; ${shown(averageRawDistanceM)} ${units} before receiver noise is removed)`,
    ...(averageRoadDistanceM === null ? [] : [`Along the roads: ${shown(averageRoadDistanceM)} ${units}`]),
    `\nTables period_distances and vehicle_period_distances are in\n${settings.database.label}`,
  ].join('\n');
}

/** Names the database only if `report` would not find it, and never with a password. */
function reportCommand({ label, engine }: Warehouse): string {
  const database = engine.singleWriter ? shellWord(label) : 'URL';
  return commandLine('report', '--out', 'report.html', ...(isDefault(label) ? [] : ['--database', database]));
}

function isDefault(label: string): boolean {
  try {
    return databaseToRead({}).label === label;
  } catch {
    // DATABASE_URL is unusable, and this run was given another.
    return false;
  }
}
