import type { Lake, Listing, PathProblem } from '../../activities/lake';
import type { Shortened } from '../../activities/loading';
import { EVERY_HOUR, type HourRange } from '../../activities/time';
import type { RejectGroup } from '../../activities/warehouse/queries';
import { describeRange, describeShortened } from '../../workflows/ui-text';
import { commandLine, formatCount, plural } from '../cli/format';
import { printable } from '../cli/terminal';

export function fileWarnings(failures: PathProblem[], failed: number, strays: Listing['strays']): string[] {
  return [
    ...listed(
      `${plural(failed, 'file')} could not be read`,
      failed,
      failures.map(({ path, reason }) => `${path}: ${reason}`),
    ),
    ...listed(`${plural(strays.count, 'file')} left out, with no hour in the path`, strays.count, strays.examples),
    ...(strays.count > 0 ? [strayAdvice()] : []),
  ];
}

function strayAdvice(): string {
  return `  To read such files, set "partitions": "none" in fleetmeter.json, or let "${commandLine('init')}" write it.`;
}

export function shortenedWarnings(files: Shortened[] = []): string[] {
  if (files.length === 0) return [];
  return [
    'warning: a changed file replaces all that it gave before, and days are gone with it:',
    ...files.map((file) => `  ${printable(describeShortened(file))}`),
    '  To keep them, save each export under a name of its own, and load the earlier one again.',
  ];
}

export function rejectWarnings(groups: RejectGroup[], rejected: number): string[] {
  if (rejected === 0) return [];
  return [
    `warning: ${plural(rejected, 'record')} rejected; see the table rejected_events, or "${commandLine('export', 'rejects')}":`,
    ...groups.flatMap(({ label, count, example: { path, line, reason } }) => [
      `  ${formatCount(count)} × ${label}, as in ${printable(path)} line ${line}:`,
      `      ${printable(reason)}`,
    ]),
  ];
}

export async function emptyRangeWarning(lake: Lake, range: HourRange): Promise<string> {
  const { partitions } = await lake.listPartitions(EVERY_HOUR);
  const holds = partitions[0]
    ? `The lake holds ${plural(partitions.length, 'hour')}, from ${partitions[0].hour} to ${partitions.at(-1)!.hour}.`
    : lake.options.partitions === 'none'
      ? 'The lake holds no file to read.'
      : 'The lake holds no hour at all: its files should lie in folders such as 2019/06/01/15/.';
  return `warning: no partitions with files in ${describeRange(range)}. ${holds}`;
}

function listed(heading: string, count: number, examples: string[]): string[] {
  if (count === 0) return [];
  const more = count > examples.length ? [`and ${formatCount(count - examples.length)} more`] : [];
  return [`warning: ${heading}:`, ...[...examples, ...more].map((line) => `  ${printable(line)}`)];
}
