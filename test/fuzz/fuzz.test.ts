import assert from 'node:assert/strict';
import { CHECKS } from './checks';
import { Dice } from './dice';

describe('a quick round of fuzzing', () => {
  for (const [name, check] of Object.entries(CHECKS)) {
    it(name, async () => {
      let records = 0;
      for (let seed = 1; seed <= 50; seed++) records += await check(new Dice(String(seed)));
      assert.ok(records > 100, `only ${records} records were compared`);
    });
  }
});
