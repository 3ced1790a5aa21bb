import { HOP_KINDS, HOP_REASONS, type DoubtPlace } from '../../activities/distance';
import { FIGURES, notableEstimateM, PLAIN_FIGURES, type Figure } from '../../activities/figures';
import { formatLocalSecond, formatMinute, zoneNamed } from '../../activities/time';
import { formatCount, formatDistance, formatDuration } from '../cli/format';
import { formatTable, wrap } from '../cli/format-table';
import { listIds, quoted } from '../cli/look-up-ids';
import type { Units } from '../cli/units';
import type { ExplainedBreak, ExplainedRoad, Explanation, StoredMeasurement } from './explanation';

type Clock = (time: Date) => string;

const BREAK_FAULTS: Record<ExplainedBreak['status'], string> = {
  complete: '',
  no_end: ' It has no end, so it runs to the next deregistration or the end of the period.',
  no_begin: ' It has no begin, so it excludes nothing.',
  reversed: ' Its end is not after its begin, so it excludes nothing.',
};

const ABSENCES: Partial<Record<Explanation['state'], string>> = {
  no_fixes: 'it has no fix within it.',
  only_in_breaks: 'all its fixes there lie inside breaks.',
  pruned: 'it had no fix there outside its breaks when the period was closed.',
};

const PLACES_SHOWN = 5;
const NOISE = ['removedSpikeM', 'removedStepM', 'removedDriftM', 'removedJitterM'] as const;
/** The other plain figures get a line each. */
const TOLD_IN_WORDS: Array<Figure['key']> = ['breakSeconds', 'fixes'];

export function describeExplanation(
  explanation: Explanation,
  { allFiles, units = 'km', timezone = 'UTC' }: { allFiles: boolean; units?: Units; timezone?: string },
): string {
  const { organizationId, periodId, vehicleId, start, finish, totals, stored, road, matchesStored } = explanation;
  const figures = explanation.state === 'pruned' ? stored : totals;
  const files = new FileNumbers();
  const { toSecond, clock } = clocksOf(explanation, timezone);
  const withZone: Clock = (time) => `${toSecond(time)} ${timezone}`;
  const { periodName, serviceDate } = explanation;
  const paragraphs = [
    `${wrap(`Vehicle ${vehicleId} in period ${periodId} of ${organizationId}`)}\n` +
      `${toSecond(start)} to ${withZone(finish)}` +
      (periodName === null ? '' : `\n${wrap(`Named ${periodName}, with the service date ${serviceDate}`)}`),
    describeTimeline(explanation, clock, files, units),
    describeKinds(explanation),
    describeEvents(explanation, clock, files),
    files.legend(allFiles),
    // Last, so that it is still on the screen after a long timeline.
    describeLabels(explanation, units),
    wrap(describePruning(explanation, withZone)),
    figures
      ? describeTotals(figures, matchesStored ? road : null, units)
      : wrap(describeAbsence(explanation, withZone)),
    describeDoubt(explanation, figures, clock, units),
    wrap(describeStoredRow(explanation, units)),
  ];
  return paragraphs.filter(Boolean).join('\n\n');
}

/** `clock` gives the time of day alone, where that cannot mean two instants. A time that the zone has twice gets its offset. */
function clocksOf({ start, finish }: Explanation, timezone: string): Record<'toSecond' | 'clock', Clock> {
  const zone = zoneNamed(timezone);
  const wallMs = (time: Date): number => +time + zone.offsetMsAt(+time);
  const toSecond: Clock = (time) => {
    const offsetMs = wallMs(time) - +time;
    const offset = (offsetMs < 0 ? '-' : '+') + formatMinute(Math.abs(offsetMs)).slice(11);
    const wall = formatLocalSecond(time, timezone);
    return zone.instantOf(wallMs(time)) === 'twice' ? wall + offset : wall;
  };
  const short = wallMs(finish) - wallMs(start) < 86_400_000;
  return { toSecond, clock: (time) => toSecond(time).slice(time < start || time > finish ? 0 : short ? 11 : 5) };
}

function describeLabels({ labels }: Explanation, units: Units): string {
  if (labels.every(({ label }) => label === '')) return '';
  const rows = labels.map(({ label, distanceM, countedSeconds }) => [
    label || '(no label)',
    formatLength(distanceM, units),
    countedSeconds === null ? '-' : formatDuration(countedSeconds * 1000),
  ]);
  return formatTable(['Label', `>Counted ${units === 'mi' ? 'mi' : 'm'}`, '>Time'], rows);
}

/** Beside kilometres the tables are in metres. Nobody reads a day's way in feet, so beside miles they are in miles. */
function formatLength(metres: number, units: Units): string {
  if (units === 'mi') return formatDistance(Math.max(0, metres), units);
  const [whole, tenths] = Math.max(0, metres).toFixed(1).split('.');
  return `${formatCount(Number(whole))}.${tenths}`;
}

function describeTotals(totals: StoredMeasurement, road: ExplainedRoad | null, units: Units): string {
  const line = (key: Figure['key'], value: number, indent = ''): string[] => {
    const { label, unit, column } = FIGURES.find((figure) => figure.key === key)!;
    if (unit === 'm') return [indent + label, formatLength(value, units), column];
    return [`${label}: ${unit === 's' ? formatDuration(value * 1000) : formatCount(value)}`, '', column];
  };
  const rows = [
    line('rawDistanceM', totals.rawDistanceM),
    ...NOISE.filter((key) => totals[key] > 0).map((key) => line(key, totals[key], '  ')),
    line('distanceM', totals.distanceM),
  ];
  if (totals.gapDistanceM > 0) rows.push(line('gapDistanceM', totals.gapDistanceM, '  '));
  if (road) {
    rows.push(['  plus corners cut between fixes', formatLength(road.addedM, units), '']);
    rows.push(line('roadDistanceM', road.distanceM));
  }
  const estimatedM = notableEstimateM(totals.distanceM, totals.estimatedDistanceM, road?.distanceM);
  if (estimatedM !== null) rows.push(line('estimatedDistanceM', estimatedM));
  if (totals.breakSeconds > 0 || totals.breakDistanceM > 0) {
    const label = `On break for ${formatDuration(totals.breakSeconds * 1000)}, not counted`;
    rows.push([label, formatLength(totals.breakDistanceM, units), 'break_distance_m']);
  }
  for (const { key } of PLAIN_FIGURES) {
    if (totals[key] !== null && !TOLD_IN_WORDS.includes(key)) rows.push(line(key, totals[key]));
  }
  const fixes = totals.fixes === 1 ? 'a single fix' : `${formatCount(totals.fixes)} fixes`;
  const drove = `The vehicle drove ${formatDistance(totals.distanceM, units)} ${units}, measured from ${fixes}.`;
  const table = formatTable(['', units === 'mi' ? '>Miles' : '>Metres', 'Column'], rows);
  return [table, '', drove, ...(road ? [wrap(describeRoad(road, units))] : [])].join('\n');
}

function describeDoubt(
  { doubt, doubtReason, doubtPlaces }: Explanation,
  figures: StoredMeasurement | null,
  clock: Clock,
  units: Units,
): string {
  if (!doubt || !figures) return '';
  const shown = (metres: number): string => `${formatDistance(metres, units)} ${units}`;
  const { odometerDistanceM: odometerM, distanceM } = figures;
  const both =
    odometerM === null ? '' : ` The odometer gained ${shown(odometerM)}, and the positions give ${shown(distanceM)}.`;
  const warning = wrap(
    `warning: this distance is doubtful (${doubt}), and may be more than 5% off. ${doubtReason}${both}`,
  );
  if (doubtPlaces.length === 0) return warning;

  const point = ({ lat, lng }: DoubtPlace['from']): string => `${lat.toFixed(5)}, ${lng.toFixed(5)}`;
  const places = doubtPlaces
    .slice(0, PLACES_SHOWN)
    .sort((a, b) => +a.start - +b.start)
    .flatMap(({ start, finish, cause, unsureM, from, to }) => [
      `  ${clock(start)} to ${clock(finish)}: ${shown(unsureM)} unsure (${cause})`,
      `    from ${point(from)} to ${point(to)}`,
    ]);
  const more = doubtPlaces.length - PLACES_SHOWN;
  return [warning, ...places, ...(more > 0 ? [`  and ${formatCount(more)} lesser; --json has all.`] : [])].join('\n');
}

function describeRoad({ distanceM, sparseDistanceM, matchedShare }: ExplainedRoad, units: Units): string {
  const withUnit = (metres: number | null): string => `${formatDistance(metres, units)} ${units}`;
  const matched =
    matchedShare === null
      ? 'No two of its fixes are far enough apart to gain by the map.'
      : `Of the ${withUnit(sparseDistanceM)} between sparse fixes, ${Math.floor(matchedShare * 100 + 1e-6)}% was matched to roads` +
        (matchedShare < 1 - 1e-9 ? '; the rest keeps its straight lines.' : '.');
  return `Along the roads that is ${withUnit(distanceM)}. ${matched}`;
}

function describePruning({ state, prunedAt, stored }: Explanation, withZone: Clock): string {
  if (state !== 'pruned') return '';
  const kept = stored ? ' These are the figures that were stored before, and they no longer change.' : '';
  return `There is no track: the period's positions were pruned at ${withZone(prunedAt!)}.${kept}`;
}

function describeAbsence({ state, deletedAt, onlyVehicleId, elsewhere }: Explanation, withZone: Clock): string {
  const { lastFixBefore, firstFixAfter, nearestPeriodIds = [] } = elsewhere ?? {};
  const seen = [
    lastFixBefore && `Its last fix before the period is at ${withZone(lastFixBefore)}.`,
    firstFixAfter && `Its first fix after the period is at ${withZone(firstFixAfter)}.`,
  ];
  const sentences = deletedAt
    ? [`The period was deleted at ${withZone(deletedAt)}, so it has no distances.`]
    : [
        'The vehicle is not in this period, and has no part in its average:',
        state === 'other_vehicle' ? `the period holds only vehicle ${quoted(onlyVehicleId!)}.` : ABSENCES[state],
        ...(state === 'no_fixes' ? seen : []),
      ];
  const others =
    nearestPeriodIds.length > 0
      ? `The nearest periods that the vehicle is in: ${listIds(nearestPeriodIds)}.`
      : 'The vehicle is in no period.';
  return [...sentences, others].filter(Boolean).join(' ');
}

function describeStoredRow({ state, stale, stored, matchesStored, road }: Explanation, units: Units): string {
  if (state === 'pruned') return '';
  const next = 'The next run of start-workflow measures the period again.';
  if (matchesStored && stale) return `The period may be stale: a run has changes still to work through. ${next}`;
  if (matchesStored) return stored ? 'This matches the stored row in vehicle_period_distances.' : '';
  const onRoads = road ? `, or ${formatDistance(road.distanceM, units)} ${units} along the roads,` : '';
  const row = stored
    ? `The stored row says ${formatDistance(stored.distanceM, units)} ${units}${onRoads} and`
    : 'The table has no row for it yet and';
  return stale
    ? `warning: ${row} is stale. What is shown here comes from the events as they are now. ${next}`
    : `warning: ${row} differs from this, though the period is not marked stale. Was the table changed by hand?`;
}

function describeTimeline({ stretches }: Explanation, clock: Clock, files: FileNumbers, units: Units): string {
  if (stretches.length === 0) return '';
  const hasRoads = stretches[0]!.roadAddedM !== null;
  const ifAny = (metres: number): string =>
    /[1-9]/.test(formatLength(metres, units)) ? formatLength(metres, units) : '-';
  const figuresOf = (some: Explanation['stretches']): string[] => {
    const sum = (part: 'distanceM' | 'lengthM' | 'roadAddedM'): number =>
      some.reduce((total, one) => total + (one[part] ?? 0), 0);
    const added = hasRoads ? [ifAny(sum('roadAddedM'))] : [];
    return [formatLength(sum('distanceM'), units), ifAny(sum('lengthM') - sum('distanceM')), ...added];
  };
  const rows = stretches.map((stretch) => [
    ...[clock(stretch.start), clock(stretch.finish), stretch.kind, ...figuresOf([stretch])],
    files.cite([...stretch.files, ...stretch.events.map((event) => event.file)]),
  ]);
  const unit = units === 'mi' ? 'mi' : 'm';
  const headings = ['Counted', 'Left out', ...(hasRoads ? ['Roads add'] : [])].map((name) => `>${name} ${unit}`);
  return formatTable(
    ['From', 'To', 'Stretch', ...headings, 'Files'],
    [...rows, ['Total', '', '', ...figuresOf(stretches), '']],
  );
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
