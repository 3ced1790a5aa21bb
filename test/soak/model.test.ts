import { playModel } from './model';

describe("the model of an operator's weeks @long", () => {
  for (const [seed, engine] of [
    [1, 'mysql'],
    [2, 'postgres'],
    [3, 'sqlite'],
  ]) {
    it(`loses nothing untold with seed ${seed} on ${engine}`, () => playModel(seed, engine)).timeout(300_000);
  }
});
