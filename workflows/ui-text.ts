import type { Shortened } from '../activities/loading';
import type { Hour } from '../activities/time';
import type { RunEnd } from '../activities/warehouse';
import type { IngestResult, Progress, RunOptions } from './types';

type Units = RunOptions['units'];

const METRES_IN = { km: 1000, mi: 1609.344 };
const OUTCOMES = { done: 'Done', failed: 'Failed', cancelled: 'Cancelled' };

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

export function describeProgress(progress: Progress): string {
  return [
    `**${progress.phase === 'loading' ? 'Loading' : 'Measuring'}** ${describeRange(progress.range)}`,
    ...facts(progress),
  ].join('\n\n');
}

/** Plain text. */
export function summarise(outcome: RunEnd['outcome'], answer: IngestResult['answer'], units: Units): string {
  const averageM = answer?.overall.averageDistanceM ?? null;
  const average =
    averageM === null
      ? 'No average.'
      : `Average: ${distance(averageM, units)} for a vehicle in a period${alongRoads(answer!.overall, units)}.`;
  const doubtful = answer?.overall.doubtfulVehiclePeriods;
  return `${OUTCOMES[outcome]}. ${average}${doubtful ? ` Doubtful distances: ${doubtful}.` : ''}`;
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
  if (answer && answer.overall.periods > 0) {
    const { averageDistanceM, periods, vehiclePeriods } = answer.overall;
    parts.push(
      `**Average distance: ${distance(averageDistanceM, units)}** for a vehicle in a period${alongRoads(answer.overall, units)} (periods: ${periods}, vehicle-periods: ${vehiclePeriods})`,
    );
  }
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
      ({ organizationId, periodId, vehicles, averageDistanceM, doubtfulVehicles, ...road }) =>
        `- ${escapeMarkdown(`${periodId} of ${organizationId}`)}: ${distance(averageDistanceM, units)}${alongRoads(road, units)} (vehicles: ${vehicles}${doubtfulVehicles ? `, doubtful: ${doubtfulVehicles}` : ''})`,
    );
    parts.push('**Latest periods**', lines.join('\n'));
  }
  return parts.join('\n\n');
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

function alongRoads({ averageRoadDistanceM: metres }: { averageRoadDistanceM?: number | null }, units: Units): string {
  return typeof metres === 'number' ? `, ${distance(metres, units)} along the roads` : '';
}
