import type { Status } from '../../activities/status';
import { formatLocalMinute } from '../../activities/time';
import { CURRENT_FORMAT } from '../../activities/warehouse';
import type { HourRun, Hours, RunStatus } from '../../activities/warehouse/status';
import { describeDates, describeEnds, describeRange } from '../../workflows/ui-text';
import { commandLine, formatCount, formatDuration, plural } from '../cli/format';
import { describeWarning, formatTable, wrap } from '../cli/format-table';
import { printable } from '../cli/terminal';
import { VERSION } from '../cli/version';

const RANGES_SHOWN = 6;
const FILES_SHOWN = 10;
const LABEL_WIDTH = 15;

export function describeStatus(
  status: Status,
  place: { label: string; lake: string | null; format: number | null },
  nowMs: number,
): string {
  const { ranges, undated, lastRun, lastGoodRun, runs, stale, failed, withdrawn, prunedBefore, nightProblems } = status;
  const { timezone: zone, firstServiceDate, lastServiceDate } = status;
  const hasNights = runs.some((run) => run.night) || !/^No night has run/.test(nightProblems[0] ?? '');
  const totals = totalsOf(status);
  const sameRun = lastRun?.outcome === 'done' && lastRun.workflowId === lastGoodRun?.workflowId;
  const upgrade = place.format === CURRENT_FORMAT ? '' : `; the next run upgrades it to format ${CURRENT_FORMAT}`;
  const lines = [
    field('Version', VERSION),
    field('Warehouse', place.label),
    field('Format', `${place.format}${upgrade}`),
    field('Lake', place.lake ?? 'none yet'),
    ...(zone === 'UTC' ? [] : [field('Zone', `${zone}; the lake's hours are in UTC`)]),
    '',
    field('Last run', ...(lastRun ? describeRun(lastRun, nowMs, zone) : ['none'])),
    field('Last good run', sameRun ? 'the same' : lastGoodRun ? describeTime(lastGoodRun, nowMs, zone) : 'none'),
    ...(hasNights ? [field('Nights', ...(nightProblems.length > 0 ? nightProblems : ['healthy']))] : []),
    '',
    ...(undated && ranges.length === 0
      ? []
      : [
          field('Hours loaded', ...describeRanges(ranges, 'loaded')),
          field('Hours missing', ...describeRanges(ranges, 'missing')),
        ]),
    ...(totals.failedHours > 0 ? [field('Hours failed', ...describeRanges(ranges, 'failed'))] : []),
    field('Files', `${formatCount(totals.files)} loaded, ${formatCount(failed.count)} failed`),
    ...(undated ? [field('Undated', `${plural(undated.files, 'file')}, in which missing days cannot be seen`)] : []),
    field('Events', `${formatCount(totals.events)} read, ${formatCount(totals.rejected)} rejected`),
    field('Periods', `${formatCount(status.periods)} measured, ${formatCount(stale.periods.length)} stale`),
    ...(firstServiceDate && lastServiceDate
      ? [field('Service dates', describeDates({ firstServiceDate, lastServiceDate }))]
      : []),
    ...(prunedBefore ? [field('Pruned', `positions before ${prunedBefore}`)] : []),
    ...(withdrawn.count > 0
      ? [field('Withdrawn', plural(withdrawn.count, 'file')), ...describeWithdrawn(withdrawn)]
      : []),
    ...(runs.length > 1 ? ['', describeRuns(runs, zone)] : []),
  ];
  const warnings = [...status.warnings.map(describeWarning), ...describeRejects(status, totals.rejected)];
  return [lines.join('\n'), ...(warnings.length > 0 ? warnings : ['No warnings.'])].join('\n\n');
}

function field(name: string, ...values: string[]): string {
  return values.map((value, n) => wrap(value, (n === 0 ? name : '').padEnd(LABEL_WIDTH))).join('\n');
}

function describeTime({ startedAt, finishedAt }: RunStatus, nowMs: number, zone: string): string {
  const at = finishedAt ?? startedAt;
  return `${formatLocalMinute(at, zone)} ${zone}, ${formatDuration(nowMs - at.getTime())} ago`;
}

function describeRun(run: RunStatus, nowMs: number, zone: string): string[] {
  const time = describeTime(run, nowMs, zone);
  const lines = [
    run.finishedAt ? `${run.outcome} at ${time}` : `started at ${time}; still running, or killed`,
    `workflow ${run.workflowId}`,
    describeRange(run),
  ];
  if (run.filesLoaded !== null) {
    const [unchanged, failed] = [run.filesUnchanged, run.filesFailed].map((count) => formatCount(count ?? 0));
    lines.push(`${plural(run.filesLoaded, 'file')} loaded, ${unchanged} unchanged, ${failed} failed`);
  }
  return [...lines, ...(run.error?.split('\n') ?? [])];
}

function describeRuns(runs: RunStatus[], zone: string): string {
  const rows = runs.map(({ startedAt, night, outcome, from, to, filesLoaded, filesUnchanged }) => [
    formatLocalMinute(startedAt, zone),
    night ? 'night' : 'by hand',
    outcome === 'done' && !filesLoaded && !filesUnchanged ? 'empty' : outcome,
    describeEnds({ from, to }),
    filesLoaded === null ? '-' : formatCount(filesLoaded),
  ]);
  return formatTable([`Last runs (${zone})`, 'Kind', 'Outcome', 'Hours', '>Loaded'], rows);
}

function describeWithdrawn({ count, files }: Status['withdrawn']): string[] {
  const more = count > FILES_SHOWN ? [`and ${formatCount(count - FILES_SHOWN)} more (--json lists a hundred)`] : [];
  return [...files.slice(0, FILES_SHOWN).map(({ path }) => printable(path)), ...more].map(
    (line) => ' '.repeat(LABEL_WIDTH) + line,
  );
}

/** The total, then the newest ranges. */
function describeRanges(all: HourRun[], state: HourRun['state']): string[] {
  const ranges = all.filter((range) => range.state === state);
  const span = ({ from, to }: HourRun): string => (from === to ? from : `${from} to ${to}`);
  const total = formatCount(ranges.reduce((sum, range) => sum + range.hours, 0));
  if (ranges.length === 0) return ['none'];
  if (ranges.length === 1) return [`${total}: ${span(ranges[0]!)}`];
  const cut = ranges.length > RANGES_SHOWN ? `, of which these are the newest ${RANGES_SHOWN} (--json has all)` : '';
  return [
    `${total} in ${plural(ranges.length, 'range')}${cut}:`,
    ...ranges.slice(-RANGES_SHOWN).map((range) => `${span(range).padEnd(30)}  ${plural(range.hours, 'hour')}`),
  ];
}

function describeRejects({ rejects }: Status, rejectedInHours: number): string[] {
  if (rejects.length === 0) return [];
  const total = rejects.reduce((sum, group) => sum + group.count, 0);
  const lines = rejects.flatMap(({ label, count, example: { path, line, reason } }) => [
    wrap(`${formatCount(count)} × ${label}, as in`, '  - '),
    `    ${printable(path)} line ${line}:`,
    wrap(reason, '    '),
  ]);
  const rejected = `${plural(total, 'record')} rejected${total === rejectedInHours ? '' : ' in the whole warehouse'}`;
  return [
    [
      wrap(`warning: ${rejected}; see the table rejected_events, or "${commandLine('export', 'rejects')}".`),
      ...lines,
    ].join('\n'),
  ];
}

type Totals = Record<'loadedHours' | 'missingHours' | 'failedHours' | 'files' | 'events' | 'rejected', number>;

export function totalsOf({ hours, ranges, undated }: Hours): Totals {
  const hoursIn = (state: HourRun['state']): number =>
    ranges.reduce((total, range) => total + (range.state === state ? range.hours : 0), 0);
  const sum = (part: 'files' | 'events' | 'rejected'): number =>
    hours.reduce((total, hour) => total + hour[part], undated?.[part] ?? 0);
  return {
    loadedHours: hoursIn('loaded'),
    missingHours: hoursIn('missing'),
    failedHours: hoursIn('failed'),
    files: sum('files'),
    events: sum('events'),
    rejected: sum('rejected'),
  };
}
