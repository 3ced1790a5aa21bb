import { SILENCE_S } from './constants';
import { dropSpikes } from './drop-spikes';
import { KIND } from './hop-kind';
import { judgeLegs } from './judge-legs';
import { nameStretches } from './name-stretches';
import type { HopColumns, Run } from './run';

/** A smaller difference is the rounding of floats, and would keep a clean track from equalling its raw distance. */
const ROUNDING_M = 1e-6;

/** Fills in how much of each hop counts, and why. `hops.rawM` is given. */
export function cleanRun(run: Run, hops: HopColumns): void {
  const legs = dropSpikes(run, hops.rawM);
  const { kind, drivenM } = judgeLegs(run, legs);

  // Smoothing also moves fixes along the road, so a leg can grow. What it cannot hold passes to the next legs.
  let owedM = 0;
  for (let leg = 0; leg < kind.length; leg++) {
    const from = legs.fix[leg]!;
    const to = legs.fix[leg + 1]!;
    let rawM = 0;
    for (let hop = from; hop < to; hop++) rawM += hops.rawM[hop]!;

    owedM += drivenM[leg]!;
    const share = owedM >= rawM - ROUNDING_M ? 1 : owedM / rawM;
    owedM = Math.max(0, owedM - share * rawM);

    const isSilent = legs.seconds[leg]! > SILENCE_S;
    const ownKind = isSilent && kind[leg] === KIND.counted ? KIND.gap : kind[leg]!;
    for (let hop = from; hop < to; hop++) {
      hops.kind[hop] = to - from > 1 ? KIND.spike : ownKind;
      hops.countedM[hop] = share * hops.rawM[hop]!;
      if (isSilent) hops.gapM[hop] = hops.countedM[hop]!;
    }
  }
  nameStretches(run, hops);
}
