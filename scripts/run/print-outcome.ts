import { FleetmeterError } from '../../activities/errors';
import { rootOf, type Lake } from '../../activities/lake';
import { lacksKnownFiles } from '../../activities/loading';
import { readHeadlines, type RunHeadline } from '../../activities/status';
import { hourOrNull, parseHourRange } from '../../activities/time';
import { readZone, type Warehouse } from '../../activities/warehouse';
import { averagesOver, overallOf, readPeriods, type PeriodDistance } from '../../activities/warehouse/queries';
import { claimedLake } from '../../activities/warehouse/writing';
import { databaseToRead } from '../../worker/settings';
import type { IngestResult } from '../../workflows/types';
import { commandLine, formatCount, plural, shellWord } from '../cli/format';
import { describeWarning } from '../cli/format-table';
import { print, printJson, tell } from '../cli/terminal';
import { describeChanges, describeHeadlines, describePeriods } from './describe-answer';
import type { RunOutcome } from './follow-run';
import type { RunRequest } from './run-request';
import { emptyRangeWarning, fileWarnings, rejectWarnings, shortenedWarnings } from './warnings';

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
  const { asked, headlines } =
    periods.length > 0 ? await readHeadlines(warehouse, { lake, range }, periods) : { asked: [], headlines: [] };
  const timezone = answer ? await readZone(warehouse) : null;
  const changes = answer?.changes ?? null;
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
      timezone,
      headlines,
      changes,
      periods,
      doubtfulVehiclePeriods: overallOf(periods).doubtfulVehiclePeriods,
      ...averagesOver(periods),
    });
  } else if (timezone !== null) {
    print(`\n${describeCounts(result)}`);
    if (periods.length > 0) print(`\n${describeFigures(request, asked, headlines, timezone)}`);
    else print('The warehouse has no operating period yet, so there is no distance to show.');
    if (changes) print(`\n${describeChanges(changes, request.input.units ?? 'km')}`);
    if (changes?.finishedPeriods)
      print(`For the correction to a bill: ${commandOn(warehouse, request, 'totals', '--since', changes.since)}`);
    if (periods.length > 0)
      print(`\nTables period_distances and vehicle_period_distances are in\n${request.settings.database.label}`);
  }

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
  if (request.json || periods.length === 0) return;
  print(`\nFor charts and a map: ${commandOn(warehouse, request, 'report', '--out', 'report.html')}`);
  if (!request.settings.demo && headlines.length > 0)
    print(`For totals to bill on: ${commandOn(warehouse, request, 'totals', '--by', 'month')}`);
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

function describeCounts({ files, events, withdrawn, removed, otherHours }: IngestResult): string {
  return (
    `Files: ${formatCount(files.loaded)} loaded, ${formatCount(files.unchanged)} unchanged, ${formatCount(files.failed)} failed. ` +
    `Events: ${formatCount(events.read)} read, ${formatCount(events.rejected)} rejected.` +
    (withdrawn ? `\nPassed over: ${plural(withdrawn, 'withdrawn file')}.` : '') +
    (removed ? `\nTaken out: ${plural(removed, 'file')} that the mapping now leaves out.` : '') +
    (otherHours?.files.loaded
      ? `\nThe mapping has changed, so ${formatCount(otherHours.files.loaded)} of these were read outside the range.`
      : '')
  );
}

function describeFigures(
  { settings, input: { units = 'km' } }: RunRequest,
  asked: PeriodDistance[],
  headlines: RunHeadline[],
  zone: string,
): string {
  return [
    ...(asked.length > 0 ? [describePeriods(asked, headlines.length, zone, units)] : []),
    headlines.length > 0
      ? describeHeadlines(headlines, settings.demo, units)
      : 'No vehicle has a fix from these files in any period, so there is no average.',
  ].join('\n\n');
}

/** Names the database only if the command would not find it, and never with a password. */
function commandOn({ label, engine }: Warehouse, { input }: RunRequest, name: string, ...args: string[]): string {
  const database = isDefault(label) ? [] : ['--database', engine.singleWriter ? shellWord(label) : 'URL'];
  return commandLine(name, ...args, ...database, ...(input.units === 'mi' ? ['--units', 'mi'] : []));
}

function isDefault(label: string): boolean {
  try {
    return databaseToRead({}).label === label;
  } catch {
    // DATABASE_URL is unusable, and this run was given another.
    return false;
  }
}
