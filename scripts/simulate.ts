import type { Command } from 'commander';
import { commandLine, plural, shellWord } from './cli/format';
import { wholeNumber } from './cli/options';
import { print } from './cli/terminal';
import { simulateLake } from './simulate/simulate-lake';
import { DEMO_SETTINGS, type SimulationSettings } from './simulate/simulation-settings';
import { TRUTH_FILE } from './simulate/truth';

type Flags = Omit<Partial<SimulationSettings>, 'start'> & { out: string; from: string };

export function define(command: Command): void {
  const number = wholeNumber(0, Number.MAX_SAFE_INTEGER);
  command
    .option('--out <folder>', 'a new folder, or a simulated lake to replace', 'simulated-lake')
    .option('--vehicles <n>', 'the size of the fleet', number, DEMO_SETTINGS.vehicles)
    .option('--hours <n>', 'how many hours to simulate', number, DEMO_SETTINGS.hours)
    .option('--seed <n>', 'the same seed gives the same lake', number, DEMO_SETTINGS.seed)
    .option('--from <day|hour>', 'the first hour', DEMO_SETTINGS.start)
    .option('--fix-seconds <n>', 'the time between fixes', number, DEMO_SETTINGS.fixSeconds)
    .option('--period-minutes <n>', "periods of this length (default: a day's named periods)", number)
    .option('--organization <id>', "the fleet's organization", DEMO_SETTINGS.organization)
    .option('--no-noise', 'give the receivers no error')
    .action(async ({ out, from, ...options }: Flags) => {
      const truth = await simulateLake({ ...options, start: from, folder: out });
      const run = ['--from', truth.options.start, '--source', shellWord(out), '--database', 'sqlite:simulated.sqlite'];
      print(
        `Wrote ${plural(truth.events, 'event')} in ${plural(truth.files, 'file')} to ${out}, with the true distances in ${TRUTH_FILE}.\n` +
          `To load them: ${commandLine('start-workflow', ...run)}`,
      );
    });
}
