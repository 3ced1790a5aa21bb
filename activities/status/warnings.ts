import { describeVersionedTable, type VersionedTable } from '../lake';
import { countHours, describeHours } from '../nights';
import { formatLocalSecond, isUndated, type Span } from '../time';
import type { PeriodDistance } from '../warehouse/queries';
import { counted, MAX_EXAMPLES } from '../warehouse/status';
import type { FailedFiles, PassedOver, Staleness, Warning } from '../warehouse/status';

const MAX_NAMED_FILES = 10;

export function failedFileWarnings({ count, files }: FailedFiles): Warning[] {
  if (count === 0) return [];
  const message =
    `${counted(count, 'file', 'files')} could not be read, so distances may be too short. ` +
    'The next night, or run over the same hours, tries again; "withdraw" sets a file aside.';
  const examples = files.slice(0, MAX_NAMED_FILES).map(({ path, reason }) => `${path}: ${reason}`);
  return [{ code: 'failed_files', count, message, examples }];
}

export function staleWarnings({ periods, pendingChanges }: Staleness): Warning[] {
  if (periods.length === 0 && pendingChanges === 0) return [];
  const found =
    periods.length > 0
      ? `${counted(periods.length, 'period is', 'periods are')} stale: the stored distances are out of date.`
      : 'Events were loaded that no run has worked through, so the stored distances may be out of date.';
  const why = { events: 'its events have changed', method: 'measured by another version of the method' };
  const examples = periods
    .slice(0, MAX_EXAMPLES)
    .map(({ organizationId, periodId, reason }) => `period ${periodId} of ${organizationId}: ${why[reason]}`);
  const message = `${found} The next run of start-workflow brings them up to date.`;
  return [{ code: 'stale_periods', count: periods.length, message, examples }];
}

export function owedWarnings(owed: Span[]): Warning[] {
  if (owed.length === 0) return [];
  const count = countHours(owed);
  const what = !owed.some(isUndated)
    ? counted(count, 'hour is', 'hours are')
    : `The undated files ${count > 0 ? `and ${counted(count, 'hour', 'hours')} ` : ''}are`;
  const message =
    `${what} owed by a run that broke off or is still under way, so distances may be ` +
    'too short. The next night, or a run over the same hours, loads them; "give-up" drops hours asked for by mistake.';
  const examples = owed
    .slice(0, MAX_EXAMPLES)
    .map((span, n) => describeHours(n < MAX_EXAMPLES - 1 ? [span] : owed.slice(n)));
  return [{ code: 'owed_hours', count, message, examples }];
}

export function versionedTableWarnings(table: VersionedTable | null): Warning[] {
  return table ? [{ code: 'versioned_table', count: 1, message: describeVersionedTable(table), examples: [] }] : [];
}

export function emptyPeriodWarnings(periods: PeriodDistance[], zone: string): Warning[] {
  const empty = periods.filter((period) => period.vehicles === 0);
  if (empty.length === 0) return [];
  const message =
    `${counted(empty.length, 'period has', 'periods have')} no vehicles, and so no average. ` +
    'Either nothing drove then, or those hours are not loaded.';
  const examples = empty
    .slice(-MAX_EXAMPLES)
    .reverse()
    .map(({ organizationId, periodId, start }) => {
      return `period ${periodId} of ${organizationId}, from ${formatLocalSecond(start, zone)} ${zone}`;
    });
  return [{ code: 'empty_periods', count: empty.length, message, examples }];
}

export function passedOverWarnings({ files, periods, before }: PassedOver): Warning[] {
  const records = files.reduce((sum, file) => sum + file.records, 0);
  if (records + periods.length === 0) return [];
  const what = [
    records && counted(records, 'record', 'records'),
    periods.length && counted(periods.length, 'period', 'periods'),
  ];
  const message =
    `Passed over: ${what.filter(Boolean).join(' and ')} from before ${before}. ` +
    'The positions of that time are pruned, so its periods are closed, and their distances stay as they were.';
  const inFiles = files
    .slice(0, MAX_EXAMPLES)
    .map((file) => `${counted(file.records, 'record', 'records')} in ${file.path}`);
  const examples = [...inFiles, ...periods.slice(0, MAX_EXAMPLES)];
  return [{ code: 'pruned_passed_over', count: records + periods.length, message, examples }];
}
