import {
  FEW_FIXES,
  FEWEST_TURNS,
  LONGEST_SLIDE,
  PACE_MARGIN,
  ROAD_SPEED_MPS,
  WALKING_MPS,
  WANDER_M,
} from './constants';
import type { Doubt, Stake } from '../doubts';
import type { Reach } from './judge-reach';
import type { Run } from './run';
import type { Sightings } from './sightings';

/** How many sightings of the chain may lie between two turns of a second track. */
const LONGEST_TURN = 8;
/** How many sightings apart a lagging position and the fresh one from the same place are looked for. */
const LONGEST_LAG = 100;
const AROUND = [-2, -1, 0, 1, 2];
/** A way of fewer cells than this cannot be told to 5% from rounded coordinates. */
const FEWEST_CELLS = 25;

interface Findings {
  seen: Sightings;
  reach: Reach;
  chain: number[];
  gridM: Float64Array | null;
  /** Notes what is unsure from one sighting to another. */
  stake: (cause: Doubt, metres: number, from: number, to: number) => void;
}

/** The metres that the chain leaves unsure, each under its likely cause. */
export function weighDoubts({ atMs }: Run, found: Omit<Findings, 'stake'>): Stake[] {
  const { seen, reach, chain, gridM } = found;
  const stakes: Stake[] = [];
  const stake: Findings['stake'] = (cause, metres, from, to) => {
    if (metres > 0) stakes.push({ cause, metres, startMs: atMs[seen.first[from]!]!, finishMs: atMs[seen.first[to]!]! });
  };
  const findings = { seen, reach, chain, gridM, stake };
  const bridges: number[] = [];
  const steps: number[] = [];
  let [wayM, blindLinks] = [0, 0];
  for (let link = 0; link < chain.length - 1; link++) {
    const from = chain[link]!;
    const to = chain[link + 1]!;
    if (to > from + 1) bridges.push(link);
    if (seen.first[to]! > seen.last[from]! + 1) blindLinks++;
    if (to === from + 1 && reach.isJump[from]) steps.push(link);
    else wayM += weighLink(findings, link);
  }
  // Where false positions were found, a sudden detour that was kept may well be another.
  if (blindLinks >= Math.max(1, chain.length / 100)) weighSuddenDetours(findings);
  weighBlindLinks(findings, wayM);
  weighSteps(findings, steps, wayM);
  if (gridM) stake('coarse_coordinates', unsureOfGridM(findings, gridM), chain[0]!, chain.at(-1)!);

  // A second track, or one that lags, is the better name for what else was found to be false.
  const cause =
    weighSecondTrack(findings, bridges) ??
    (bridges.length > FEW_FIXES && areOnTheWay(findings, bridges) ? 'out_of_order' : 'false_positions');
  return stakes.map((one) => (one.cause === 'false_positions' ? { ...one, cause } : one));
}

/** Weighs a link that counts, and returns its length. */
function weighLink(findings: Findings, link: number): number {
  const { seen, reach, chain, stake } = findings;
  const from = chain[link]!;
  const to = chain[link + 1]!;
  const lengthM = seen.apartM(from, to);
  if (lengthM > WANDER_M + ROAD_SPEED_MPS * Math.max(seen.availableS(from, to), seen.usualS)) {
    stake('too_fast', lengthM, from, to);
  } else if (to > from + 1) stake('false_positions', unsureOfBridgeM(findings, link), from, to);
  else if (reach.isBackward[from]) stake('out_of_order', 2 * lengthM, from, to);
  else if (reach.excessM[from]! > lengthM / 4 && headsBack(seen, chain, link))
    stake('false_positions', lengthM, from, to);
  else if (lengthM > 3 * WANDER_M && isLoneExcursion(findings, link)) stake('false_positions', 2 * lengthM, from, to);
  return lengthM;
}

/** A short way is unsure by a cell at each end. A vehicle that got nowhere is sure to have stood, unless cells are huge. */
function unsureOfGridM({ seen, chain }: Findings, gridM: Float64Array): number {
  const cellM = gridM.reduce((sum, own) => sum + own) / gridM.length;
  let [wayM, from] = [0, chain[0]!];
  for (const to of chain) if (seen.apartM(from, to) >= 2 * cellM) [wayM, from] = [wayM + seen.apartM(from, to), to];
  return (wayM > 0 ? wayM < FEWEST_CELLS * cellM : cellM > 2 * WANDER_M) ? 2 * cellM : 0;
}

/** A standing vehicle that is far off for one fix either ran an errand, or took a mast's position. The metres are kept. */
function isLoneExcursion({ seen, chain }: Findings, link: number): boolean {
  if (link < 1 || link + 3 >= chain.length) return false;
  const stays = (other: number): boolean => seen.apartM(chain[link]!, chain[other]!) <= WANDER_M / 2;
  return stays(link + 2) && stays(link - 1) && stays(link + 3);
}

function weighSuddenDetours({ seen, reach, chain, stake }: Findings): void {
  for (let link = 1; link < chain.length - 1; link++) {
    const [from, via, to] = [chain[link - 1]!, chain[link]!, chain[link + 1]!];
    const detourM = seen.detourM(from, via, to);
    const aroundM = detourM + seen.apartM(from, to);
    const isSudden = aroundM > (reach.paceMps(via) / PACE_MARGIN) * seen.availableS(from, to);
    if (isSudden && detourM > Math.max(WANDER_M, 0.4 * aroundM)) stake('false_positions', detourM, from, to);
  }
}

/** What was left out may have been the real driving. And where only one end was a jump, the other is a guess. */
function unsureOfBridgeM({ seen, reach, chain }: Findings, link: number): number {
  const from = chain[link]!;
  const to = chain[link + 1]!;
  if (to - from - 1 <= FEW_FIXES) return 0;
  let drivenM = 0;
  for (let hop = from + 1; hop < to - 1; hop++) if (reach.excessM[hop] === 0) drivenM += seen.apartM(hop, hop + 1);
  const isGuess = !reach.isJoint(from) || !reach.isJoint(to - 1);
  return Math.max(drivenM - seen.apartM(from, to), isGuess ? drivenM / 2 : 0);
}

/** Sightings that were left out, but follow from one another, are another's track. Returns the cause of the last one. */
function weighSecondTrack(findings: Findings, bridges: number[]): Doubt | undefined {
  let cause: Doubt | undefined;
  const { seen, reach, chain } = findings;
  // At a step the chain changes tracks, and so does what it leaves out.
  const follows = (before: number, link: number): boolean =>
    link - before <= LONGEST_TURN &&
    (!reach.isImpossible(chain[before + 1]! - 1, chain[link]! + 1) ||
      chain.slice(before + 1, link).some((hop) => reach.isJump[hop]));
  for (let first = 0, end = 1; first < bridges.length; first = end++) {
    while (end < bridges.length && follows(bridges[end - 1]!, bridges[end]!)) end++;
    if (end - first < FEWEST_TURNS) continue;
    const others = bridges.slice(first, end).map((link) => chain[link]! + 1);
    const own = chain.slice(bridges[first], bridges[end - 1]! + 2);
    const lengthM = (way: number[]): number => way.reduce((sum, to, n) => sum + seen.apartM(way[n - 1] ?? to, to), 0);
    const stakeM = Math.max(lengthM(own), lengthM(others), seen.apartM(own[0]!, others[0]!));
    cause = causeOfSecondTrack(findings, bridges.slice(first, end));
    findings.stake(cause, stakeM, own[0]!, own.at(-1)!);
  }
  return cause;
}

function causeOfSecondTrack(findings: Findings, links: number[]): Doubt {
  const { seen, reach, chain } = findings;
  const [first, last] = [chain[links[0]!]!, chain[links.at(-1)! + 1]!];
  const isNear = (a: number, b: number): boolean =>
    b >= 0 && b < seen.count && seen.apartM(a, b) <= WANDER_M + 3 * reach.paceMps(first) * seen.usualS;
  const isNearAround = (sighting: number, other: number): boolean => AROUND.some((n) => isNear(sighting, other + n));
  // One track ends where the other began, and neither is there in between.
  const isHandOver = (start: number): boolean =>
    start >= 0 && isNearAround(start, last) && !isNearAround(start, (first + last) >> 1);
  if (AROUND.some((n) => isHandOver(first + n))) return 'clock_set_back';
  return areOnTheWay(findings, links) ? 'out_of_order' : 'two_devices';
}

/** Whether what these links leave out lies mostly where the vehicle really was, a little earlier or later. */
function areOnTheWay({ seen, chain }: Findings, links: number[]): boolean {
  const sample = links.filter((_, n) => n % Math.ceil(links.length / 16) === 0);
  const isOnTheWay = (link: number): boolean => {
    const other = chain[link]! + 1;
    return chain.slice(Math.max(0, link - LONGEST_LAG), link + LONGEST_LAG).some((to, n, near) => {
      const from = near[n - 1] ?? to;
      return seen.detourM(from, other, to) <= 0.2 * seen.apartM(from, to) + WANDER_M / 2;
    });
  };
  // A twin that stays at the depot is on the way too, but at one place of it.
  const moves = sample.some((link) => seen.apartM(chain[sample[0]!]! + 1, chain[link]! + 1) > 2 * WANDER_M);
  return moves && 3 * sample.filter(isOnTheWay).length >= 2 * sample.length;
}

/** Where the position was frozen or false, a straight line counts. The rest of the track shows how much that cuts off. */
function weighBlindLinks({ seen, reach, chain, stake }: Findings, wayM: number): void {
  const lossByOctave = new Map<number, number>();
  const elapsedS = seen.availableS(chain[0]!, chain.at(-1)!);
  let frozenS = 0;
  for (let link = 0; link < chain.length - 1; link++) {
    const from = chain[link]!;
    const to = chain[link + 1]!;
    const dropped = seen.first[to]! - seen.last[from]! - 1;
    const isFrozen = reach.isCatchUp(from, to);
    if ((dropped === 0 && !isFrozen) || (to === from + 1 && reach.isJump[from])) continue;

    const blindS = isFrozen
      ? seen.availableS(from, to)
      : Math.min(seen.stampedS(from, to), 2 * (dropped + 1) * seen.usualS);
    if (isFrozen) frozenS += blindS;
    const octave = Math.round(Math.log2(Math.max(blindS, (2 * elapsedS) / chain.length)));
    if (!lossByOctave.has(octave)) lossByOctave.set(octave, windingAt(seen, chain, 2 ** octave));
    const directM = seen.apartM(from, to);
    const restMps = (wayM - directM) / Math.max(elapsedS - blindS, seen.usualS);
    if (directM <= WANDER_M && restMps < WALKING_MPS) continue;
    const missingM = blindS > 2 * 60 ? Math.min(restMps * blindS - directM, isFrozen ? directM : Infinity) : 0;
    const cause = isFrozen ? 'frozen_position' : 'false_positions';
    stake(cause, Math.max(1.5 * lossByOctave.get(octave)! * directM, missingM), from, to);
  }
  // In a feed that is frozen most of the time, the last repeats hide driving too, and no catch-up shows how much.
  const tailS = Math.min(seen.clockS.at(-1)! - seen.clockS[seen.first[chain.at(-1)!]!]!, (2 * elapsedS) / chain.length);
  if (frozenS > elapsedS / 2) stake('frozen_position', (wayM / elapsedS) * tailS, chain.at(-1)!, chain.at(-1)!);
}

/** By what share the chain is longer than it would be with a sighting every `everyS`. */
function windingAt(seen: Sightings, chain: number[], everyS: number): number {
  if (chain.length < 4) return 0.1;
  let [fineM, coarseM, from] = [0, 0, chain[0]!];
  for (let link = 1; link < chain.length; link++) {
    const to = chain[link]!;
    fineM += seen.apartM(chain[link - 1]!, to);
    if (seen.availableS(from, to) < everyS && link < chain.length - 1) continue;
    [coarseM, from] = [coarseM + seen.apartM(from, to), to];
  }
  return coarseM > WANDER_M ? Math.min(1, fineM / coarseM - 1) : 0;
}

/** One step is a receiver that has found itself. Not so if there are more, or the track then heads back, or it dwarfs the way. */
function weighSteps({ seen, chain, stake }: Findings, steps: number[], wayM: number): void {
  for (const link of steps) {
    const from = chain[link]!;
    const to = chain[link + 1]!;
    const stepM = seen.apartM(from, to);
    if (steps.length > 1 || headsBack(seen, chain, link) || stepM > wayM / 2) stake('position_jumps', stepM, from, to);
  }
}

/** Whether the track soon undoes half of a link. */
function headsBack(seen: Sightings, chain: number[], link: number): boolean {
  const halfM = seen.apartM(chain[link]!, chain[link + 1]!) / 2;
  return chain.slice(link + 2, link + LONGEST_SLIDE).some((next) => seen.apartM(chain[link]!, next) < halfM);
}
