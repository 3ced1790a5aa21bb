import type { Command } from 'commander';
import { DatabaseError, readZone } from '../activities/warehouse';
import { staleWarnings } from '../activities/status';
import { readStaleness } from '../activities/warehouse/status';
import type { SettingFlags } from '../worker/settings';
import { describeWarning } from './cli/format-table';
import { databaseOption, jsonOption, timezoneOption, unitsOption } from './cli/options';
import { print, printJson, tell } from './cli/terminal';
import type { Units } from './cli/units';
import { withWarehouse } from './cli/with-warehouse';
import { describeExplanation } from './explain/describe-explanation';
import { findSubject, readExplanation } from './explain/read-explanation';

interface Flags extends SettingFlags {
  period: string;
  vehicle: string;
  organization?: string;
  json?: boolean;
  allFiles?: boolean;
  timezone?: string;
  units: Units;
}

export function define(command: Command): void {
  command
    .requiredOption('--period <id>', 'the operating period')
    .requiredOption('--vehicle <id>', 'the vehicle')
    .option('--organization <id>', 'needed only where several organizations use both ids')
    .addOption(databaseOption())
    .option('--all-files', 'list every source file, not only the first and last of each range')
    .addOption(timezoneOption("the zone of the times shown, if not the mapping's").default(undefined))
    .addOption(unitsOption())
    .addOption(jsonOption())
    .action(explain);
}

async function explain(flags: Flags): Promise<void> {
  const ids = { organizationId: flags.organization, periodId: flags.period, vehicleId: flags.vehicle };
  const { explanation, timezone } = await withWarehouse(flags, async ({ session }) => {
    const subject = await findSubject(session, ids).catch(async (error: unknown) => {
      if (error instanceof DatabaseError) throw error;
      // A period whose events are loaded is unknown until a run has worked through them.
      for (const warning of staleWarnings(await readStaleness(session, ids))) tell(describeWarning(warning));
      throw error;
    });
    return {
      explanation: await readExplanation(session, subject),
      timezone: flags.timezone ?? (await readZone(session)),
    };
  });
  if (flags.json) printJson(explanation);
  else print(describeExplanation(explanation, { allFiles: flags.allFiles === true, units: flags.units, timezone }));
}
