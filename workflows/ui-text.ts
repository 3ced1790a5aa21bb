import type { Shortened } from '../activities/loading';
import type { RunHeadline } from '../activities/status';
import type { Hour } from '../activities/time';
import type { RunEnd } from '../activities/warehouse';
import type { Changes, PeriodChange } from '../activities/warehouse/status';
import type { IngestResult, Progress, RunOptions } from './types';

type Units = RunOptions['units'];

const METRES_IN = { km: 1000, mi: 1609.344 };
const OUTCOMES = { done: 'Done', failed: 'Failed', cancelled: 'Cancelled' };
const HEADLINES_SUMMARISED = 3;
const CHANGES_SHOWN = 5;

/**
 * The Web UI renders these texts as Markdown, in which users' text must form no markup or link. An underscore within a
 * word forms none, and is left alone because the timeline shows summaries as they are.
 */
export function escapeMarkdown(text: string): string {
  return text
    .replace(/\p{Cc}/gu, ' ')
    .replace(/[\\`*[\]<>|&~#!@$]|(?<![a-z\d])_|_(?![a-z\d])|:(?=\/)|(?<=www|^ *\d+)[.)]|(?<=^ *)[-+]/gi, '\\$&');
}

/** A range with no first hour begins with the undated files, whose name is no date. */
export function describeFrom(from: Hour | null): string {
  return from !== null && /^\d/.test(from) ? from : 'the oldest';
}

export function describeEnds({ from, to }: Record<'from' | 'to', Hour | null>): string {
  return `${describeFrom(from)} to ${to ?? 'the newest'}`;
}

export function describeRange(range: Record<'from' | 'to', Hour | null>): string {
  if (describeFrom(range.from) === range.from) return `hours ${describeEnds(range)}`;
  return range.to === null ? 'the whole lake' : `hours up to ${range.to}`;
}

export function describeShortened({ path, from, to }: Shortened): string {
  return `${path} had fixes of ${from === to ? from : `${from} to ${to}`}`;
}

export function describeOnlyStrays(strays: Progress['strays'], verb: 'was' | 'would be'): string {
  return (
    `Nothing ${verb} loaded, because no file's path names an hour: ${strays.examples[0]} is one. To read such files, ` +
    'set "partitions": "none" in fleetmeter.json, or let "init" write it.'
  );
}

export function describeDates(dates: Pick<RunHeadline, 'firstServiceDate' | 'lastServiceDate'>): string {
  const { firstServiceDate: first, lastServiceDate: last } = dates;
  return first === last ? first : `${first} to ${last}`;
}

export function describeProgress(progress: Progress): string {
  return [
    `**${progress.phase === 'loading' ? 'Loading' : 'Measuring'}** ${describeRange(progress.range)}`,
    ...facts(progress),
  ].join('\n\n');
}

/** Plain text. */
export function summarise(outcome: RunEnd['outcome'], answer: IngestResult['answer'], units: Units): string {
  const { headlines, count } = headlinesIn(answer);
  const [only] = headlines;
  const named = headlines.slice(0, HEADLINES_SUMMARISED).map((one) => `${nameOf(one)}, ${averageOf(one, units)}`);
  const average = !only
    ? 'No average.'
    : count > 1
      ? `Averages for a vehicle in a period: ${named.join('; ')}${count > named.length ? `; and ${count - named.length} more` : ''}.`
      : only.overlaps
        ? 'No average, because the periods overlap.'
        : `Average: ${distance(only.averageDistanceM, units)} for a vehicle in a period${besides(only, units)}.`;
  const doubtful = answer?.doubtfulInRange ?? answer?.overall.doubtfulVehiclePeriods;
  const changed = answer?.changes?.finishedPeriods;
  return `${OUTCOMES[outcome]}. ${average}${doubtful ? ` Doubtful distances: ${doubtful}.` : ''}${changed ? ` Finished periods changed: ${changed}.` : ''}`;
}

/** An older worker's answer has only the average of the whole warehouse. */
type Headline = Partial<RunHeadline> & Pick<RunHeadline, 'averageDistanceM' | 'periods' | 'vehiclePeriods'>;

function headlinesIn(answer: IngestResult['answer']): { headlines: Headline[]; count: number } {
  const headlines = answer?.headlines ?? (answer && answer.overall.averageDistanceM !== null ? [answer.overall] : []);
  return { headlines, count: answer?.headlineCount ?? headlines.length };
}

function nameOf({ organizationId, periodName }: Headline): string {
  return periodName ? `${periodName} of ${organizationId}` : (organizationId ?? '');
}

function averageOf(headline: Headline, units: Units): string {
  return headline.overlaps
    ? 'none, because the periods overlap'
    : distance(headline.averageDistanceM, units) + besides(headline, units);
}

function besides(headline: Headline, units: Units): string {
  const movedM = headline.movedAverageDistanceM;
  return `${movedM ? `, ${distance(movedM, units)} for one that moved` : ''}${withCorners(headline, units)}`;
}

export function describeResult(
  result: IngestResult,
  outcome: RunEnd['outcome'],
  error: string | null,
  units: Units,
): string {
  const parts = [`**${OUTCOMES[outcome]}:** ${escapeMarkdown(error ?? describeRange(result.range))}`];
  if (error) parts.push(`The run covers ${describeRange(result.range)}.`);
  const { answer } = result;
  parts.push(...describeHeadlines(answer, units));
  if (answer?.changes) parts.push(...describeChanges(answer.changes, units));
  for (const { message, examples } of answer?.warnings?.filter(({ code }) => code !== 'failed_files') ?? []) {
    parts.push(
      `**Warning:** ${escapeMarkdown(message)}`,
      examples.map((line) => `- ${escapeMarkdown(line)}`).join('\n'),
    );
  }
  parts.push(...facts(result));
  if (answer?.rejects.length) {
    parts.push(answer.rejects.map(({ count, label }) => `- Rejected, ${label}: ${count}`).join('\n'));
  }
  if (answer?.latestPeriods.length) {
    // Not a table: the Web UI draws no space between cells, so their numbers run together.
    const lines = answer.latestPeriods.map(
      ({ organizationId, periodId, vehicles, averageDistanceM, doubtfulVehicles, localStart, ...averages }) =>
        `- ${escapeMarkdown(`${periodId} of ${organizationId}`)}: ${distance(averageDistanceM, units)}${withCorners(averages, units)} (vehicles: ${vehicles}${doubtfulVehicles ? `, doubtful: ${doubtfulVehicles}` : ''})${localStart ? `, from ${localStart}` : ''}`,
    );
    parts.push(
      `**Latest periods**${answer.timezone ? ` (times in ${escapeMarkdown(answer.timezone)})` : ''}`,
      lines.join('\n'),
    );
  }
  return parts.join('\n\n');
}

function describeHeadlines(answer: IngestResult['answer'], units: Units): string[] {
  const { headlines, count } = headlinesIn(answer);
  const [only] = headlines;
  if (!only) return [];
  const basis = ({ firstServiceDate, lastServiceDate = '', periods, vehiclePeriods }: Headline): string =>
    `(${firstServiceDate ? `${describeDates({ firstServiceDate, lastServiceDate })}; ` : ''}periods: ${periods}, vehicle-periods: ${vehiclePeriods})`;
  if (count === 1 && only.overlaps) return [`**No average distance,** because the periods overlap ${basis(only)}`];
  if (count === 1) {
    const average = distance(only.averageDistanceM, units);
    return [`**Average distance: ${average}** for a vehicle in a period${besides(only, units)} ${basis(only)}`];
  }
  const lines = headlines.map((one) => `- ${escapeMarkdown(nameOf(one))}: ${averageOf(one, units)} ${basis(one)}`);
  if (count > lines.length) lines.push(`- and ${count - lines.length} more, which \`fleetmeter totals\` gives`);
  return ['**Average distances** for a vehicle in a period', lines.join('\n')];
}

function describeChanges(changes: Changes, units: Units): string[] {
  const { finishedPeriods, grownPeriods, since } = changes;
  const grown = grownPeriods > 0 ? [`Periods that were under way, and have grown: ${grownPeriods}.`] : [];
  if (finishedPeriods === 0) return grown;
  return [
    `**Finished periods changed: ${finishedPeriods}.** For the correction to a bill: \`fleetmeter totals --since ${since}\``,
    listChanges(changes, units)
      .map((line) => `- ${escapeMarkdown(line)}`)
      .join('\n'),
    ...grown,
  ];
}

/** The largest changes of finished periods, in plain text. */
export function listChanges({ periods, finishedPeriods }: Changes, units: Units): string[] {
  const describe = ({ periodId, organizationId, serviceDate, changeM, vehicles, reason }: PeriodChange): string =>
    `${periodId} of ${organizationId}${periodId.includes(serviceDate) ? '' : `, ${serviceDate}`}: ` +
    `${changeM < 0 ? '' : '+'}${distance(changeM, units)} (vehicles: ${vehicles}), from ${reason}`;
  const lines = periods.slice(0, Math.min(finishedPeriods, CHANGES_SHOWN)).map(describe);
  return finishedPeriods > lines.length ? [...lines, `and ${finishedPeriods - lines.length} more`] : lines;
}

function facts(progress: Omit<Progress, 'phase'>): string[] {
  const { hours, periods, files, events, failures, failedSteps, strays, otherHours, withdrawn, pruned } = progress;
  const lines = [
    `${progress.undatedFiles && hours.total === 0 ? '' : `Hours loaded: ${hours.done} of ${hours.total}. `}Periods measured: ${periods.done} of ${periods.total}.`,
    `Files: ${files.loaded} loaded, ${files.unchanged} unchanged, ${files.failed} failed. Records: ${events.read} read, ${events.rejected} rejected.`,
    ...failedSteps.map(({ step, reason }) => `**Failed** ${escapeMarkdown(`in ${step}: ${reason}`)}`),
    ...failures.map(({ path, reason }) => `**Unreadable** ${escapeMarkdown(`${path}: ${reason}`)}`),
  ];
  if (otherHours)
    lines.push(
      `Hours looked at outside the range: ${otherHours.hours}. Late or changed files loaded from them: ${otherHours.files.loaded}.`,
    );
  if (progress.undatedFiles) lines.push(`Undated files looked at: ${progress.undatedFiles}.`);
  for (const file of progress.shortened ?? [])
    lines.push(`**Replaced** ${escapeMarkdown(describeShortened(file))}, and its new version lacks some of that time.`);
  if (progress.removed) lines.push(`Files taken out, because the mapping now leaves them out: ${progress.removed}.`);
  if (withdrawn) lines.push(`Withdrawn files passed over: ${withdrawn}.`);
  if (pruned) lines.push(`Positions pruned: ${pruned.positions}. Periods closed: ${pruned.periods}.`);
  if (pruned?.heldBack) lines.push(pruned.heldBack);
  if (strays.count > 0)
    lines.push(
      `Files in no hour: ${strays.count}, such as ${escapeMarkdown(strays.examples[0] ?? '')} (read only with "partitions": "none")`,
    );
  return [lines.map((line) => `- ${line}`).join('\n')];
}

function distance(metres: number | null, units: Units): string {
  const unit = units === 'mi' ? 'mi' : 'km';
  return metres === null ? 'none' : `${(metres / METRES_IN[unit]).toFixed(3)} ${unit}`;
}

/** The average along the roads, or else the estimate of that, where there is one to show. */
function withCorners(
  averages: Partial<Record<'averageRoadDistanceM' | 'averageEstimatedDistanceM', number | null>>,
  units: Units,
): string {
  const { averageRoadDistanceM: roadM, averageEstimatedDistanceM: estimatedM } = averages;
  if (typeof roadM === 'number') return `, ${distance(roadM, units)} along the roads`;
  return estimatedM ? `, an estimated ${distance(estimatedM, units)} with the corners` : '';
}
