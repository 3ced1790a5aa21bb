import { Option, type Command } from 'commander';
import { parseHourRange } from '../activities/time';
import { resolveSettings, resolveWorkSettings } from '../worker/settings';
import type { IngestInput } from '../workflows/types';
import { concurrencyOption, jsonOption, maxRejectedOption, unitsOption } from './cli/options';
import { tell } from './cli/terminal';
import { dryRun } from './run/dry-run';
import { DEMO_NOTICE } from './run/open-resources';
import { runToEnd } from './run/run-to-end';
import { startDetached } from './run/start-detached';
import { addWorkOptions, type WorkFlags } from './run/work-options';

interface Flags extends WorkFlags, Partial<IngestInput> {
  json?: boolean;
  lakeMoved?: boolean;
  dryRun?: boolean;
  detach?: boolean;
  worker: boolean;
  verbose?: boolean;
}

export function define(command: Command): void {
  command
    .option('--from <day|hour>', 'the first partition, as in 2019-06-01 or 2019-06-01T15 (default: the oldest)')
    .option('--to <day|hour>', 'the last partition, included (default: the newest)');
  addWorkOptions(command)
    .addOption(jsonOption())
    .addOption(unitsOption())
    .option('--force', 'read files again that have not changed')
    .addOption(maxRejectedOption())
    .option('--lake-moved', "take --source as the new place of this warehouse's lake")
    .addOption(concurrencyOption())
    .option('--dry-run', 'list what would be loaded, and change nothing')
    .addOption(
      new Option('--detach', "print the workflow's id and link, and return").conflicts(['dryRun', 'lakeMoved']),
    )
    .option('--no-worker', 'leave the work to workers that run elsewhere')
    .option('--verbose', "show the Temporal SDK's log")
    .action(startWorkflow);
}

function startWorkflow(flags: Flags): Promise<void> {
  const { from = null, to, force, maxRejected, concurrency, units } = flags;
  parseHourRange(flags);
  const settings = resolveSettings(flags);
  const request = {
    settings,
    work: resolveWorkSettings(flags, settings),
    stallMs: flags.stallAfter,
    threads: flags.threads,
    input: { from, to, force, maxRejected, concurrency, units },
    json: flags.json === true,
    lakeMoved: flags.lakeMoved === true,
    worker: flags.worker,
    verbose: flags.verbose === true,
  };
  if (request.settings.demo) tell(DEMO_NOTICE);
  if (flags.dryRun) return dryRun(request);
  return flags.detach ? startDetached(request) : runToEnd(request);
}
