import { Command, InvalidArgumentError } from 'commander';
import { CHECKS } from './checks';
import { Dice } from './dice';

function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

/** Each round has a seed of its own, so a failure is repeated without the rounds before it. */
async function fuzz({ seed, rounds }: { seed: number; rounds: number }): Promise<void> {
  for (const [name, check] of Object.entries(CHECKS)) {
    let records = 0;
    for (let roundSeed = seed; roundSeed < seed + rounds; roundSeed++) {
      try {
        records += await check(new Dice(String(roundSeed)));
      } catch (error) {
        console.error(error, `\nFailed: ${name}\nRepeat it with: npm run fuzz -- --seed ${roundSeed} --rounds 1`);
        process.exitCode = 1;
        return;
      }
    }
    console.log(`ok  ${name} (${rounds} rounds, ${records} records)`);
  }
}

void new Command('fuzz')
  .description('Feeds the readers made-up and damaged files.')
  .option('--seed <number>', "the first round's seed", wholeNumber, 1)
  .option('--rounds <number>', 'how many rounds of each check', wholeNumber, 1000)
  .action(fuzz)
  .parseAsync();
