import { snakeCase } from '../figures';
import type { PathProblem } from '../lake';
import { formatMinute, type HourRange } from '../time';
import type { RunEnd, RunRecord } from '../warehouse';
import { counted, type Changes, type Warning } from '../warehouse/status';

/** How a night ended, as its workflow knows it. */
export interface NightEnd extends Required<RunEnd> {
  workflowId: string;
  nightMs: number;
  range: HourRange;
  failures: PathProblem[];
  /** The doubts of the periods that this night measured. */
  doubts: Warning | null;
  /** Over the whole warehouse. */
  averageDistanceM: number | null;
  /** Those of the night's answer. */
  headlines?: object[];
  /** With the largest of them in words. */
  changes?: Changes & { lines: string[] };
  /** Whether this was a further try of a night that had failed. */
  isRetry: boolean;
  /** When it is tried again, if it is. */
  retryAtMs: number | null;
}

type NoticeEvent =
  | 'night_failed'
  | 'night_empty'
  | 'nights_good_again'
  | 'late_for_closed_days'
  | 'periods_cut_short'
  | 'figures_changed'
  | 'doubts_raised';

export interface Untold {
  /** What came for closed periods. */
  passedOver?: Warning;
  /** Finished periods whose data breaks off. */
  cutShort?: Warning;
}

/** The body of the POST. */
export interface Notice {
  text: string;
  /** The first of `events`. */
  event: NoticeEvent;
  events: NoticeEvent[];
  [figure: string]: unknown;
}

/**
 * What a person must hear of a night, if anything. `earlier` are the nights that ended before it, and the warnings are
 * those that no notice has told of.
 */
export function composeNotice(
  night: NightEnd,
  earlier: RunRecord[],
  place: { lake: string; warehouse: string },
  { passedOver, cutShort }: Untold = {},
): Notice | null {
  const { outcome, range, files, failures, doubts, changes } = night;
  const subject = `the night of ${formatMinute(night.nightMs)} UTC`;
  const hours = `hours ${range.from} to ${range.to}`;
  const before = earlier.at(-1);
  const foundFiles = (run: RunRecord): boolean => run.filesFound > 0;
  const usedToFind = earlier.some(foundFiles);
  const wasEmpty = usedToFind && before?.outcome === 'done' && !foundFiles(before);

  const parts: Array<[NoticeEvent, string]> = [];
  if (outcome === 'failed' && !night.isRetry) {
    const next = night.retryAtMs
      ? `It is tried again at ${formatMinute(night.retryAtMs)} UTC. To try sooner, mend the cause and run \`fleetmeter schedule trigger\`.`
      : `${failures.length > 0 ? 'Mend each file, or set it aside with `fleetmeter withdraw PATH`' : 'Mend the cause'}, then run \`fleetmeter schedule trigger\`.`;
    const reasons = [night.error ?? '', ...failures.slice(1).map(({ path, reason }) => `${path}: ${reason}`)];
    const text = `${subject} failed.\n${quoted(reasons)}\n${next} Its hours stay owed until they are loaded.`;
    parts.push(['night_failed', text]);
  } else if (outcome === 'done' && night.filesFound === 0 && usedToFind) {
    const text = `${subject} found no file in ${hours}, where earlier nights found some. Unless the fleet stood still, check what writes to the lake. These hours stay owed.`;
    if (!wasEmpty) parts.push(['night_empty', text]);
  } else if (outcome === 'done' && (wasEmpty || night.isRetry || before?.outcome === 'failed')) {
    const text = `the nights are good again: ${subject} went through ${hours}. Files: ${files.loaded} loaded, ${files.unchanged} unchanged.${passedOver || cutShort || doubts || changes?.finishedPeriods ? '' : ' There is nothing to do.'}`;
    parts.push(['nights_good_again', text]);
  }
  if (passedOver) {
    const advice = 'Those figures may be wrong for good. To close days later, raise --keep-days.';
    const text = `${subject} found that data came too late.\n${quoted([passedOver.message, ...passedOver.examples])}\n${advice}`;
    parts.push(['late_for_closed_days', text]);
  }
  if (cutShort) {
    const what = counted(cutShort.count, 'finished period', 'finished periods');
    const advice = 'Check what writes to the lake. The next run that covers those hours loads what has come since.';
    parts.push([
      'periods_cut_short',
      `${subject} found little data for ${what}.\n${quoted(cutShort.examples)}\n${advice}`,
    ]);
  }
  if (changes?.finishedPeriods) {
    const advice = `If you have billed on them, \`fleetmeter totals --since ${changes.since}\` gives the correction.`;
    const what = counted(changes.finishedPeriods, 'finished period', 'finished periods');
    parts.push(['figures_changed', `${subject} changed the figures of ${what}.\n${quoted(changes.lines)}\n${advice}`]);
  }
  if (doubts) {
    const advice = 'Before you bill on them, see `fleetmeter status` and `fleetmeter explain`.';
    const text = `${subject} raised doubts about distances.\n${quoted([doubts.message, ...doubts.examples])}\n${advice}`;
    parts.push(['doubts_raised', text]);
  }
  if (!parts[0]) return null;
  return {
    text: [
      ...parts.map(([, text]) => `Fleetmeter: ${text}`),
      quoted([`lake ${place.lake}`, `warehouse ${place.warehouse}`]),
    ].join('\n'),
    event: parts[0][0],
    events: parts.map(([event]) => event),
    night: new Date(night.nightMs).toISOString(),
    workflow_id: night.workflowId,
    outcome,
    error: night.error,
    ...place,
    ...range,
    files,
    records: night.events,
    failures,
    doubtful_vehicle_periods: doubts?.count ?? 0,
    average_distance_m: night.averageDistanceM,
    headlines: night.headlines?.map(inSnakeCase) ?? [],
    changes: changes ? inSnakeCase({ ...changes, lines: undefined, periods: changes.periods.map(inSnakeCase) }) : null,
    retry_at: night.retryAtMs === null ? null : new Date(night.retryAtMs).toISOString(),
  };
}

function inSnakeCase(fields: object): object {
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [snakeCase(key), value]));
}

/** In a code block, users' text forms no markup, link or mention. Slack reads `<` and `&` even there. */
function quoted(lines: string[]): string {
  const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '`': "'", '@': '@\u200b' };
  const text = lines.map((line) => line.replace(/[&<>`@]|\p{Cc}/gu, (character) => entities[character] ?? ' '));
  return ['```', ...text, '```'].join('\n');
}
