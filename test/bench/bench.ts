import { availableParallelism, cpus, loadavg, totalmem, type } from 'node:os';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { messageOf } from '../../activities/errors';
import { withCleanup } from '../../scripts/cli/cleanup';
import { formatDuration } from '../../scripts/cli/format';
import { wholeNumber } from '../../scripts/cli/options';
import { print, tell } from '../../scripts/cli/terminal';
import { SKIPPABLE, type BenchOptions } from './bench-options';
import { makeLake } from './make-lake';
import { analysts } from './parts/analysts';
import { beaten } from './parts/beaten';
import { compare } from './parts/compare';
import { engines } from './parts/engines';
import { farDatabase, farLake } from './parts/far';
import { formats } from './parts/formats';
import { newDay, tenfold } from './parts/growth';
import { hardFiles } from './parts/hard-files';
import { largeFleet, pieces } from './parts/large-fleet';
import { earlyStart, manyPartitions } from './parts/partitions';
import { readers } from './parts/readers';
import { lastRelease } from './parts/released';
import { roads } from './parts/roads';
import { longPeriod, rivals, smallPeriods } from './parts/shapes';
import { totals } from './parts/totals';
import { runChecked } from './run-fleetmeter';
import { startStore } from './start-store';

const PARTS = {
  released: [lastRelease],
  compare: [compare],
  engines: [engines],
  tenfold: [tenfold],
  'new-day': [newDay],
  beaten: [beaten],
  'long-period': [longPeriod],
  rivals: [rivals],
  'small-periods': [smallPeriods],
  'hard-files': [hardFiles],
  partitions: [manyPartitions, earlyStart],
  'far-lake': [farLake],
  'far-database': [farDatabase],
  fleet: [largeFleet],
  pieces: [pieces],
  analysts: [analysts],
  formats: [formats],
  roads: [roads],
  readers: [readers],
  totals: [totals],
};
const GROUPS: Record<string, string[]> = {
  growth: ['tenfold', 'new-day', 'beaten'],
  shapes: ['long-period', 'rivals', 'small-periods', 'hard-files', 'fleet'],
  all: Object.keys(PARTS),
};

/** A part that fails does not keep the others from being measured. */
async function bench(names: string[], options: BenchOptions): Promise<void> {
  print(describeMachine());
  await warmUp();
  const failed: string[] = [];
  for (const name of new Set(names.flatMap((one) => GROUPS[one] ?? one))) {
    print(`\n## ${name}`);
    const startMs = performance.now();
    try {
      for (const measure of PARTS[name as keyof typeof PARTS]) await measure(options);
      print(`\nThis part took ${formatDuration(performance.now() - startMs)}.`);
    } catch (error) {
      print(`\nFAILED: ${messageOf(error)}`);
      failed.push(name);
    }
  }
  if (failed.length > 0) throw new Error(`These parts failed: ${failed.join(', ')}.`);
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
  .addArgument(
    new Argument('[parts...]')
      .choices([...Object.keys(PARTS), ...Object.keys(GROUPS)])
      .default(['released', 'compare']),
  )
  .option('--runs <n>', 'runs of each short measurement', wholeNumber(1, 100), 3)
  .option('--dlt-runs <n>', 'runs of dlt, which takes minutes', wholeNumber(1, 100), 1)
  .option(
    '--long-runs <n>',
    'runs of tenfold, beaten, the shapes, readers and the many partitions',
    wholeNumber(1, 100),
    1,
  )
  .option('--hours <n>', 'hours in the base lake', wholeNumber(1, 10_000), 8)
  .option(
    '--vehicles <n>',
    'vehicles in the base lake; other fleets are 10 and 1,000 times this',
    wholeNumber(1, 10_000),
    100,
  )
  .option(
    '--days <n>',
    'new-day: days in the warehouse before the new day; beaten and the shapes: days in the lake',
    wholeNumber(1, 1000),
    30,
  )
  .option('--day-vehicles <n>', 'new-day: vehicles on those days', wholeNumber(1, 10_000), 10)
  .option('--partitions <n>', 'partitions: hours in the lake', wholeNumber(1, 100_000), 17_520)
  .option('--skip <names>', `peers, or engines of the parts that have several: ${SKIPPABLE.join(',')}`, parseSkip, [])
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
