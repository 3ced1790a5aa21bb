import { Command } from 'commander';
import { wholeNumber } from '../../scripts/cli/options';
import { soakRounds } from './soak-rounds';

const { seed, rounds } = new Command('soak')
  .description('Kills, restarts and overlaps runs on a real MySQL at random moments, and compares the tables.')
  .option('--seed <n>', 'fixes the files and the faults', wholeNumber(0, 2 ** 31), 1)
  .option('--rounds <n>', 'how many faults', wholeNumber(1, 100_000), 20)
  .parse()
  .opts();

soakRounds({ seed, rounds, log: console.log }).then(
  (tally) => console.log(`${rounds} rounds passed:`, tally),
  (error) => {
    console.error(error);
    process.exitCode = 1;
  },
);
