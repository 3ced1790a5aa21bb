import { Command } from 'commander';
import { wholeNumber } from '../../scripts/cli/options';
import { undoAll } from '../support/after-test';
import { stopSharedServers } from '../support/servers/shared-servers';
import { playModel } from './model';
import { soakRounds } from './soak-rounds';

const { seed, rounds, models } = new Command('soak')
  .description('Kills, restarts and overlaps runs at random moments, then plays random weeks of nights and pruning.')
  .option('--seed <n>', 'fixes the files and the faults', wholeNumber(0, 2 ** 31), 1)
  .option('--rounds <n>', 'how many faults, on a real MySQL', wholeNumber(0, 100_000), 20)
  .option('--models <n>', 'how many seeds of the model, from --seed on', wholeNumber(0, 100_000), 200)
  .parse()
  .opts();

async function soak() {
  if (rounds > 0) console.log(`${rounds} rounds passed:`, await soakRounds({ seed, rounds, log: console.log }));
  const tally = {};
  let failed = 0;
  for (let next = seed; next < seed + models; next++) {
    try {
      for (const [what, count] of Object.entries(await playModel(next))) tally[what] = (tally[what] ?? 0) + count;
      console.log(`Seed ${next} of the model passed.`);
    } catch (error) {
      failed++;
      console.error(error.message);
    }
    await undoAll();
  }
  if (models > 0) console.log(`${models - failed} of ${models} seeds of the model passed:`, tally);
  if (failed > 0) process.exitCode = 1;
}

soak()
  .catch((error) => (console.error(error), (process.exitCode = 1)))
  .finally(stopSharedServers);
