import { soakRounds } from './soak-rounds';

describe('the soak', () => {
  it("leaves a clean run's tables after each of six random faults", () =>
    soakRounds({ seed: 7, rounds: 6, log() {} })).timeout(600_000);
});
