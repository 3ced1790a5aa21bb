import type { Command } from 'commander';
import { FleetmeterError, UsageError } from '../activities/errors';
import { readOwedHours } from '../activities/pruning';
import { countHours, describeHours, rangeOf, spanOf, without } from '../activities/nights';
import { isUndated, parseHourRange, UNDATED_SPAN, type HourRange, type Span } from '../activities/time';
import { readRuns } from '../activities/warehouse';
import { giveUpHours } from '../activities/warehouse/writing';
import type { SettingFlags } from '../worker/settings';
import { withCleanup } from './cli/cleanup';
import { commandLine, plural } from './cli/format';
import { databaseOption, jsonOption, sourceOption } from './cli/options';
import { print, printJson } from './cli/terminal';
import { openFilledWarehouse } from './run/open-resources';

interface Flags extends SettingFlags {
  from?: string;
  to?: string;
  undated?: boolean;
  json?: boolean;
}

export function define(command: Command): void {
  command
    .option('--from <day>', 'the first day or hour, in UTC, as in 2019-06-01 or 2019-06-01T15')
    .option('--to <day>', 'the last day or hour, included')
    .option('--undated', 'the files whose paths name no day')
    .addOption(sourceOption())
    .addOption(databaseOption())
    .addOption(jsonOption())
    .action(giveUp);
}

function giveUp(flags: Flags): Promise<void> {
  const spans = spansOf(flags);
  return withCleanup(async (defer) => {
    const warehouse = await openFilledWarehouse(flags, defer);
    const owed = await readOwedHours(warehouse, await readRuns(warehouse));
    const stillOwed = without(owed, spans);
    const givenUp = without(owed, stillOwed);
    const rest =
      stillOwed.length > 0
        ? `Still owed: ${describeHours(stillOwed)}.${stillOwed.some(isUndated) ? ' For undated files, add --undated.' : ''}`
        : 'Nothing is owed.';
    if (givenUp.length === 0) throw new FleetmeterError(`None of those hours is owed, so nothing was changed. ${rest}`);
    for (const hours of spans) await giveUpHours(warehouse, hours);

    if (flags.json) {
      const undated = { undatedGivenUp: givenUp.some(isUndated), undatedOwed: stillOwed.some(isUndated) };
      return printJson({ givenUp: rangesOf(givenUp), owed: rangesOf(stillOwed), ...undated });
    }
    print(
      `Gave up ${givenUp.some(isUndated) ? '' : `${plural(countHours(givenUp), 'hour')}: `}${describeHours(givenUp)}. ${rest}\n` +
        `What was loaded of them stays, and may be only a part: "${commandLine('withdraw')}" takes it out.`,
    );
  });
}

/** Undated files may hold any day, so no range gives them up along with its hours. */
function spansOf({ from, to, undated }: Flags): Span[] {
  if ((from === undefined) !== (to === undefined) || (from === undefined && !undated))
    throw new UsageError('Give both --from and --to, or --undated.');
  return [...(undated ? [UNDATED_SPAN] : []), ...(from === undefined ? [] : [spanOf(parseHourRange({ from, to }))])];
}

function rangesOf(spans: Span[]): HourRange[] {
  return spans.filter((span) => !isUndated(span)).map(rangeOf);
}
