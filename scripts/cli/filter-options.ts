import type { Command } from 'commander';
import { UsageError } from '../../activities/errors';
import { parseHour, parseHourRange } from '../../activities/time';
import type { PeriodFilter } from '../../activities/warehouse/queries';
import type { SettingFlags } from '../../worker/settings';
import { databaseOption } from './options';

export interface FilterFlags extends SettingFlags {
  organization?: string;
  period?: string;
  from?: string;
  to?: string;
}

export function addFilterOptions(command: Command): Command {
  return command
    .addOption(databaseOption())
    .option('--organization <id>', 'only this organization')
    .option('--period <id>', 'only this operating period')
    .option('--from <day|hour>', 'only periods that start then or later, in UTC, as in 2019-06-01 or 2019-06-01T15')
    .option('--to <day|hour>', 'only periods that start then or earlier');
}

export function filterOf(flags: FilterFlags): PeriodFilter {
  const { organization, period, from, to } = flags;
  for (const name of ['organization', 'period'] as const) {
    if (flags[name] === '') throw new UsageError(`--${name} is empty. Give it an id, or leave it out.`);
  }
  if (from !== undefined) parseHourRange({ from, to });
  else if (to !== undefined) parseHour(to, 'last', '--to');
  return { organizationId: organization, periodId: period, from, to };
}
