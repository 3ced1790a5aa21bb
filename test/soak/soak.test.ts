import { soakRounds } from './soak-rounds';

describe('the soak @long', () => {
  it("leaves a clean run's tables after each kind of fault", () =>
    soakRounds({ seed: 7, rounds: 7, log() {} })).timeout(600_000);
});
