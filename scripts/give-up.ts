import type { Command } from 'commander';
import { FleetmeterError } from '../activities/errors';
import { readOwedHours } from '../activities/pruning';
import { countHours, describeHours, rangeOf, spanOf, without } from '../activities/nights';
import { parseHourRange } from '../activities/time';
import { readRuns } from '../activities/warehouse';
import { giveUpHours } from '../activities/warehouse/writing';
import type { SettingFlags } from '../worker/settings';
import { withCleanup } from './cli/cleanup';
import { commandLine, plural } from './cli/format';
import { databaseOption, jsonOption, sourceOption } from './cli/options';
import { print, printJson } from './cli/terminal';
import { openFilledWarehouse } from './run/open-resources';

interface Flags extends SettingFlags {
  from: string;
  to: string;
  json?: boolean;
}

export function define(command: Command): void {
  command
    .requiredOption('--from <day>', 'the first day or hour, in UTC, as in 2019-06-01 or 2019-06-01T15')
    .requiredOption('--to <day>', 'the last day or hour, included')
    .addOption(sourceOption())
    .addOption(databaseOption())
    .addOption(jsonOption())
    .action(giveUp);
}

function giveUp(flags: Flags): Promise<void> {
  const hours = spanOf(parseHourRange(flags));
  return withCleanup(async (defer) => {
    const warehouse = await openFilledWarehouse(flags, defer);
    const owed = await readOwedHours(warehouse, await readRuns(warehouse));
    const stillOwed = without(owed, [hours]);
    const givenUp = without(owed, stillOwed);
    const rest = stillOwed.length > 0 ? `Still owed: ${describeHours(stillOwed)}.` : 'Nothing is owed.';
    if (givenUp.length === 0) throw new FleetmeterError(`None of those hours is owed, so nothing was changed. ${rest}`);
    await giveUpHours(warehouse, hours);

    if (flags.json) return printJson({ givenUp: givenUp.map(rangeOf), owed: stillOwed.map(rangeOf) });
    print(
      `Gave up ${plural(countHours(givenUp), 'hour')}: ${describeHours(givenUp)}. ${rest}\n` +
        `What was loaded of them stays, and may be only a part: "${commandLine('withdraw')}" takes it out.`,
    );
  });
}
