import { HOP_KINDS, HOP_REASONS, type Measurement } from '../../activities/distance';
import { formatCount, formatDuration, formatKm } from '../cli/format';
import { formatTable, wrap } from '../cli/format-table';
import { listIds } from '../cli/look-up-ids';
import type { ExplainedBreak, Explanation } from './explanation';

type Clock = (time: Date) => string;

const BREAK_FAULTS: Record<ExplainedBreak['status'], string> = {
  complete: '',
  no_end: ' It has no end, so it runs to the next deregistration or the end of the period.',
  no_begin: ' It has no begin, so it excludes nothing.',
  reversed: ' Its end is not after its begin, so it excludes nothing.',
};

const toSecond: Clock = (time) => time.toISOString().slice(0, 19).replace('T', ' ');

export function describeExplanation(explanation: Explanation, { allFiles }: { allFiles: boolean }): string {
  const { organizationId, periodId, vehicleId, start, finish, totals } = explanation;
  const files = new FileNumbers();
  const clock = clockOf(explanation);
  const paragraphs = [
    `${wrap(`Vehicle ${vehicleId} in period ${periodId} of ${organizationId}`)}\n` +
      `${toSecond(start)} to ${toSecond(finish)} UTC`,
    describeTimeline(explanation, clock, files),
    describeKinds(explanation),
    describeEvents(explanation, clock, files),
    files.legend(allFiles),
    // Last, so that it is still on the screen after a long timeline.
    totals ? describeTotals(totals) : wrap(describeAbsence(explanation)),
    explanation.doubt &&
      wrap(
        `warning: this distance is doubtful (${explanation.doubt}), and may be more than 5% off. ${explanation.doubtReason}`,
      ),
    wrap(describeStoredRow(explanation)),
  ];
  return paragraphs.filter(Boolean).join('\n\n');
}

/** The time of day alone, where that cannot mean two instants. */
function clockOf({ start, finish }: Explanation): Clock {
  const short = finish.getTime() - start.getTime() < 86_400_000;
  return (time) => toSecond(time).slice(time < start || time > finish ? 0 : short ? 11 : 5);
}

function formatMetres(metres: number): string {
  const [whole, tenths] = Math.max(0, metres).toFixed(1).split('.');
  return `${formatCount(Number(whole))}.${tenths}`;
}

function describeTotals(totals: Measurement): string {
  const removedM = {
    spike: totals.removedSpikeM,
    step: totals.removedStepM,
    drift: totals.removedDriftM,
    jitter: totals.removedJitterM,
  };
  const rows = [
    ['From fix to fix, breaks left out', formatMetres(totals.rawDistanceM), 'raw_distance_m'],
    ...Object.entries(removedM)
      .filter(([, metres]) => metres > 0)
      .map(([kind, metres]) => [`  less noise: ${kind}`, formatMetres(metres), `removed_${kind}_m`]),
    ['Distance', formatMetres(totals.distanceM), 'distance_m'],
  ];
  if (totals.gapDistanceM > 0) {
    rows.push(['  of which bridged over gaps', formatMetres(totals.gapDistanceM), 'gap_distance_m']);
  }
  if (totals.breakSeconds > 0 || totals.breakDistanceM > 0) {
    const label = `On break for ${formatDuration(totals.breakSeconds * 1000)}, not counted`;
    rows.push([label, formatMetres(totals.breakDistanceM), 'break_distance_m']);
  }
  const fixes = totals.fixes === 1 ? 'a single fix' : `${formatCount(totals.fixes)} fixes`;
  return `${formatTable(['', '>Metres', 'Column'], rows)}\n\nThe vehicle drove ${formatKm(totals.distanceM)} km, measured from ${fixes}.`;
}

function describeAbsence({ state, deletedAt, elsewhere }: Explanation): string {
  const { lastFixBefore, firstFixAfter, nearestPeriodIds = [] } = elsewhere ?? {};
  const seen = [
    lastFixBefore && `Its last fix before the period is at ${toSecond(lastFixBefore)}.`,
    firstFixAfter && `Its first fix after the period is at ${toSecond(firstFixAfter)}.`,
  ];
  const sentences = deletedAt
    ? [`The period was deleted at ${toSecond(deletedAt)} UTC, so it has no distances.`]
    : [
        'The vehicle is not in this period, and has no part in its average:',
        state === 'no_fixes' ? 'it has no fix within it.' : 'all its fixes there lie inside breaks.',
        ...(state === 'no_fixes' ? seen : []),
      ];
  const others =
    nearestPeriodIds.length > 0
      ? `The nearest periods that the vehicle is in: ${listIds(nearestPeriodIds)}.`
      : 'The vehicle is in no period.';
  return [...sentences, others].filter(Boolean).join(' ');
}

function describeStoredRow({ stale, stored, matchesStored }: Explanation): string {
  const next = 'The next run of start-workflow measures the period again.';
  if (matchesStored && stale) return `The period may be stale: a run has changes still to work through. ${next}`;
  if (matchesStored) return stored ? 'This matches the stored row in vehicle_period_distances.' : '';
  const row = stored
    ? `The stored row says ${formatKm(stored.distanceM)} km and`
    : 'The table has no row for it yet and';
  return stale
    ? `warning: ${row} is stale. What is shown here comes from the events as they are now. ${next}`
    : `warning: ${row} differs from this, though the period is not marked stale. Was the table changed by hand?`;
}

function describeTimeline({ stretches }: Explanation, clock: Clock, files: FileNumbers): string {
  if (stretches.length === 0) return '';
  const leftOut = (metres: number): string => (metres < 0.05 ? '-' : formatMetres(metres));
  const rows = stretches.map(({ kind, start, finish, distanceM, lengthM, ...stretch }) => [
    ...[clock(start), clock(finish), kind, formatMetres(distanceM), leftOut(lengthM - distanceM)],
    files.cite([...stretch.files, ...stretch.events.map((event) => event.file)]),
  ]);
  const sum = (part: 'distanceM' | 'lengthM'): number => stretches.reduce((total, one) => total + one[part], 0);
  const total = ['Total', '', '', formatMetres(sum('distanceM')), leftOut(sum('lengthM') - sum('distanceM')), ''];
  return formatTable(['From', 'To', 'Stretch', '>Counted m', '>Left out m', 'Files'], [...rows, total]);
}

function describeKinds({ stretches }: Explanation): string {
  const kinds = HOP_KINDS.filter((kind) => stretches.some((stretch) => stretch.kind === kind));
  const width = Math.max(...kinds.map((kind) => kind.length)) + 2;
  const smoothed = stretches.some(({ kind, removedJitterM }) => kind === 'counted' && removedJitterM >= 0.05);
  const remark = (kind: string): string =>
    kind === 'counted' && smoothed ? ' What is left out is slight jitter.' : '';
  return kinds.map((kind) => wrap(HOP_REASONS[kind] + remark(kind), kind.padEnd(width))).join('\n');
}

function describeEvents({ breaks, stretches }: Explanation, clock: Clock, files: FileNumbers): string {
  const when = ({ at, file }: { at: Date; file: string }): string => `${clock(at)} (file ${files.cite([file])})`;
  const breakLines = breaks.map(({ id, status, events }) => {
    const times = events.map((one) => `${one.event === 'break_begin' ? 'began' : 'ended'} at ${when(one)}`);
    return `Break ${id} ${times.join(' and ')}.${BREAK_FAULTS[status]}`;
  });
  const leaveLines = stretches
    .flatMap((stretch) => stretch.events)
    .filter(({ event }) => event === 'deregister')
    .map((event) => `The vehicle deregistered at ${when(event)}.`);
  return [...breakLines, ...new Set(leaveLines)].map((line) => wrap(line)).join('\n');
}

/** Paths are too long for a timeline, so it cites them by number, in order of first use. */
class FileNumbers {
  private readonly numbers = new Map<string, number>();
  private readonly printed = new Set<number>();

  /** As ranges: `1-14, 17`. */
  cite(paths: string[]): string {
    for (const path of paths) if (!this.numbers.has(path)) this.numbers.set(path, this.numbers.size + 1);
    const ranges: Array<[first: number, last: number]> = [];
    for (const number of [...new Set(paths)].map((path) => this.numbers.get(path)!).sort((a, b) => a - b)) {
      const range = ranges.at(-1);
      if (range?.[1] === number - 1) range[1] = number;
      else ranges.push([number, number]);
    }
    for (const number of ranges.flat()) this.printed.add(number);
    return ranges.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(', ');
  }

  /** The paths of the numbers that were printed, or of all. */
  legend(all: boolean): string {
    const rows = [...this.numbers]
      .filter(([, number]) => all || this.printed.has(number))
      .map(([path, number]) => [String(number), path]);
    if (rows.length === 0) return '';
    const rest = rows.length < this.numbers.size ? `\n--all-files lists all ${this.numbers.size}.` : '';
    return formatTable(['>File', 'Path in the lake'], rows) + rest;
  }
}
