import { availableParallelism, cpus, loadavg, totalmem, type } from 'node:os';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { messageOf } from '../../activities/errors';
import { withCleanup } from '../../scripts/cli/cleanup';
import { wholeNumber } from '../../scripts/cli/options';
import { print, tell } from '../../scripts/cli/terminal';
import { SKIPPABLE, type BenchOptions } from './bench-options';
import { makeLake } from './make-lake';
import { compare } from './parts/compare';
import { engines } from './parts/engines';
import { newDay, tenfold } from './parts/growth';
import { earlyStart, manyPartitions } from './parts/partitions';
import { runChecked } from './run-fleetmeter';
import { startStore } from './start-store';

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

/** With the load, because figures from a machine that is busy with other work mean little. */
function describeMachine(): string {
  return (
    `Machine: ${cpus()[0]?.model.trim() ?? 'unknown CPU'}, ${availableParallelism()} cores, ` +
    `${(totalmem() / 2 ** 30).toFixed(1)} GiB, ${type()} ${process.arch}, Node ${process.versions.node}. ` +
    `Load average at the start: ${loadavg()[0]!.toFixed(2)}.`
  );
}

/** An untimed run, so that no timed one downloads the Temporal server or reads the programs from a cold disk. */
function warmUp(): Promise<void> {
  return withCleanup(async (defer) => {
    const store = await startStore('sqlite', defer);
    await runChecked('Warm-up', store, await makeLake({ vehicles: 2, hours: 1 }, defer));
  });
}
