#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { codeOf, FleetmeterError, messageOf, UsageError } from '../activities/errors';
import { hidePasswords, tell } from './cli/terminal';
import { VERSION } from './cli/version';

/** Only the chosen command's module is loaded. Its action sets `process.exitCode` if it fails without throwing. */
const COMMANDS: Record<string, [summary: string, load: () => Promise<{ define(command: Command): void }>]> = {
  'start-workflow': ['load a range of hours and bring the distances up to date', () => import('./start-workflow')],
  dev: ['run a local Temporal server, its Web UI and a worker, until stopped', () => import('./dev')],
  worker: ['run a worker for one lake and one warehouse, until stopped', () => import('./worker')],
  schedule: ['manage the nightly run', () => import('./schedule')],
  status: ['show what is loaded, missing, stale or suspect', () => import('./status')],
  totals: ['add up distances and hours, by vehicle, date, month, weekday, name or label', () => import('./totals')],
  report: ['write the distances as one HTML file', () => import('./report')],
  export: [
    'write periods, vehicles, labels, rejects or tracks as CSV, JSON, Excel or GeoJSON',
    () => import('./export'),
  ],
  explain: ["show where one vehicle's metres in one period came from", () => import('./explain')],
  withdraw: ['take files out of the warehouse, and keep them out', () => import('./withdraw')],
  prune: ['delete old positions, and keep their distances', () => import('./prune')],
  'give-up': ['stop owing hours that were asked for by mistake', () => import('./give-up')],
  init: ['look at a lake and write its fleetmeter.json', () => import('./init')],
  simulate: ['write a lake of a made-up fleet, with its true distances', () => import('./simulate')],
};

async function main(args: string[]): Promise<void> {
  // The first line is the bare version, as in every release. No other use should wait for the warehouse's modules.
  const warehouse = args.some((arg) => /^(-V|--version$)/.test(arg)) && (await import('../activities/warehouse'));
  const version = warehouse ? `${VERSION}\nwarehouse format ${warehouse.CURRENT_FORMAT}` : VERSION;
  const program = new Command('fleetmeter')
    .description('How far does a vehicle drive, on average, in an operating period, breaks left out?')
    .version(version, undefined, 'output the version, and the warehouse format that it writes')
    .exitOverride()
    .showHelpAfterError('Add --help to see the usage.')
    .configureOutput({ outputError: (text, write) => write(hidePasswords(text)) });
  const chosen = args[0] === 'help' ? args[1] : args[0];
  for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary);
    if (name === chosen) (await load()).define(command);
  }
  await program.parseAsync(args, { from: 'user' });
}

function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  tell(`error: ${messageOf(error)}`);
  if (process.env.FLEETMETER_DEBUG && error instanceof Error) tell(error.stack ?? '');
  else if (!(error instanceof FleetmeterError)) tell('Set FLEETMETER_DEBUG=1 to see where this came from.');
  return error instanceof UsageError ? 2 : 1;
}

/** Exits once the output is written: an activity that was left behind in a lock wait must not keep the process. */
function exit(): void {
  process.stderr.write('', () => process.stdout.write('', () => process.exit()));
}

// A reader that has seen enough, such as `head`, is no error.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: Error) => {
    if (codeOf(error) !== 'EPIPE')
      process.exit(exitStatusOf(new FleetmeterError(`Cannot write the output: ${error.message}`)));
  });
}
void main(process.argv.slice(2))
  .catch((error: unknown) => (process.exitCode = exitStatusOf(error)))
  .finally(exit);
