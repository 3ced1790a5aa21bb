import { Argument, Command, InvalidArgumentError } from 'commander';
import { messageOf } from '../../activities/errors';
import { wholeNumber } from '../../scripts/cli/options';
import { print, tell } from '../../scripts/cli/terminal';
import { SKIPPABLE, type BenchOptions } from './bench-options';
import { describeMachine } from './describe-machine';
import { compare } from './parts/compare';
import { earlyStart } from './parts/early-start';
import { engines } from './parts/engines';
import { manyPartitions } from './parts/partitions';
import { newDay } from './parts/new-day';
import { tenfold } from './parts/growth';
import { warmUp } from './warm-up';

const PARTS = {
  compare: [compare],
  growth: [tenfold, newDay],
  engines: [engines],
  partitions: [manyPartitions, earlyStart],
};

async function bench(names: string[], options: BenchOptions): Promise<void> {
  print(describeMachine());
  await warmUp();
  for (const [name, measurements] of Object.entries(PARTS)) {
    if (!names.includes(name) && !names.includes('all')) continue;
    print(`\n## ${name}`);
    for (const measure of measurements) await measure(options);
  }
}

function parseSkip(text: string): string[] {
  const names = text.split(',');
  if (names.every((name) => SKIPPABLE.some((known) => known === name))) return names;
  throw new InvalidArgumentError(`Choose from ${SKIPPABLE.join(', ')}.`);
}

// An orderly exit stops the program that is being measured. Servers and folders go with this process however it ends.
process.once('SIGINT', () => process.exit(130));
process.once('SIGTERM', () => process.exit(143));

new Command('npm run bench --')
  .description('Measures Fleetmeter against its speed targets. A wrong answer fails it; a missed target does not.')
  .addArgument(new Argument('[parts...]').choices([...Object.keys(PARTS), 'all']).default(['compare']))
  .option('--runs <n>', 'runs of each short measurement', wholeNumber(1, 100), 3)
  .option('--dlt-runs <n>', 'runs of dlt, which takes minutes', wholeNumber(1, 100), 1)
  .option('--long-runs <n>', 'runs of the tenfold lakes and of the many partitions', wholeNumber(1, 100), 1)
  .option('--hours <n>', 'hours in the base lake', wholeNumber(1, 10_000), 8)
  .option('--vehicles <n>', 'vehicles in the base lake', wholeNumber(1, 10_000), 100)
  .option('--days <n>', 'growth: days in the warehouse before the new day', wholeNumber(1, 1000), 30)
  .option('--day-vehicles <n>', 'growth: vehicles on those days', wholeNumber(1, 10_000), 10)
  .option('--partitions <n>', 'partitions: hours in the lake', wholeNumber(1, 100_000), 17_520)
  .option('--skip <names>', `peers, or engines of engines and partitions: ${SKIPPABLE.join(',')}`, parseSkip, [])
  .action(bench)
  .parseAsync()
  .catch((error: unknown) => {
    tell(messageOf(error));
    process.exit(1);
  });
