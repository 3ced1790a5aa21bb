import { bytes, floats, integers } from '../columns';
import { FEW_FIXES, FIX_ERROR_M, LONGEST_SLIDE, PACE_MARGIN } from './constants';
import type { Reach } from './judge-reach';
import type { Sightings } from './sightings';

/** A metre driven at the track's own pace weighs this much for a chain; a metre beyond the likely weighs 1 against it. */
const DRIVEN_WEIGHT = 0.5;
/** What it costs to disbelieve a sighting, for each second of the usual interval. */
const SIGHTING_COST_MPS = 3;
/** A step costs no more than this for each second on its shorter side: one of the two sides may simply be wrong. */
const SIDE_COST_MPS = 15;
/** A way is a detour if the direct one is at most this share of it. */
const DETOUR_SHARE = 0.6;
/** How many joints back a bridge may begin. The bound keeps the search linear. */
const MOST_JOINTS_BRIDGED = 40;

/**
 * The sightings that best tell one vehicle's way, from the run's first to its last. Of all chains, it is the one with
 * the most plausible driving, the fewest metres beyond reach, and the fewest sightings left out.
 */
export function likeliestChain(seen: Sightings, reach: Reach): number[] {
  let excessM = 0;
  for (let hop = 0; hop < seen.count - 1; hop++) excessM += reach.excessM[hop]!;
  if (excessM > FIX_ERROR_M) return trimEnds(withoutSteppingStones(cheapestChain(seen, reach), seen, reach), reach);

  // No bridge could earn its place, so there is nothing to search.
  const chain = new Array<number>(seen.count);
  for (let sighting = 0; sighting < seen.count; sighting++) chain[sighting] = sighting;
  return trimEnds(chain, reach);
}

function cheapestChain(seen: Sightings, reach: Reach): number[] {
  const hops = seen.count - 1;
  const cost = floats(seen.count);
  const previous = integers(seen.count);
  // Sums over the hops so far: their lengths, their excess, and what the vehicle usually drives in their time.
  const wayM = floats(seen.count);
  const excessM = floats(seen.count);
  const paceM = floats(seen.count);
  const joints: number[] = [];
  const isJoint = bytes(hops);

  const costOf = (from: number, to: number, beyondM: number): number => {
    const lengthM = seen.apartM(from, to);
    // A link that is in question earns only what the vehicle usually drives in its time, so that a zigzag never pays.
    const isInQuestion = reach.isInQuestion(from, to);
    const overM = beyondM > 0 || isInQuestion ? Math.max(0, lengthM - (paceM[to]! - paceM[from]!)) : 0;
    const drivenM = lengthM - overM - (isInQuestion ? overM / 2 : 0);
    return beyondM - DRIVEN_WEIGHT * drivenM + SIGHTING_COST_MPS * seen.usualS * (to - from - 1);
  };

  /** Leaving sightings out must undo a detour. It must never just buy the time for a jump. */
  const mayBridge = (from: number, to: number): boolean => {
    const [out, back, dropped] = [from, to - 1, to - from - 1];
    const jumps = reach.isJump[out]! + reach.isJump[back]!;
    const isBetweenJoints = isJoint[out] === 1 && isJoint[back] === 1;
    if (jumps === 2) return true;
    if (dropped > LONGEST_SLIDE) return false;
    // A receiver's fixes on either side of a silence are its worst, and the silence hides one of the two jumps.
    const isHidden = seen.isSilent(out, out + 1) || seen.isSilent(back, to);
    if (jumps === 1 && isBetweenJoints && (dropped <= FEW_FIXES || isHidden)) return true;

    const [directM, aroundM] = [seen.apartM(from, to), wayM[to]! - wayM[from]!];
    const leapM = Math.max(...[out, back].map((hop) => isJoint[hop]! * seen.apartM(hop, hop + 1)));
    const hasEvidence =
      dropped <= FEW_FIXES || isBetweenJoints || reach.excessM[out]! + reach.excessM[back]! > leapM / 3;
    return hasEvidence && directM <= DETOUR_SHARE * aroundM && aroundM - directM >= (jumps ? leapM : leapM / 2);
  };

  const tryBridge = (from: number, to: number): void => {
    if (excessM[to]! - excessM[from]! <= FIX_ERROR_M || !mayBridge(from, to)) return;
    const own = cost[from]! + costOf(from, to, reach.beyondLikelyM(from, to));
    if (own >= cost[to]! || reach.isImpossible(from, to)) return;
    [cost[to], previous[to]] = [own, from];
  };

  for (let hop = 0; hop < hops; hop++) {
    const to = hop + 1;
    wayM[to] = wayM[hop]! + seen.hopM[hop]!;
    excessM[to] = excessM[hop]! + reach.excessM[hop]!;
    paceM[to] =
      paceM[hop]! +
      (reach.paceMps(hop) / PACE_MARGIN) * Math.min(seen.availableS(hop, to), 2 * seen.usualS * seen.fixesOf(hop));
    isJoint[hop] = Number(reach.isJoint(hop));

    const sideM = SIDE_COST_MPS * seen.usualS * Math.min(to, seen.count - to);
    cost[to] =
      cost[hop]! + (reach.isJump[hop] ? Math.min(reach.excessM[hop]!, sideM) : costOf(hop, to, reach.excessM[hop]!));
    previous[to] = hop;

    const nearest = Math.max(0, hop - LONGEST_SLIDE);
    if (isJoint[hop]) for (let from = hop - 1; from >= nearest; from--) if (!isJoint[from]) tryBridge(from, to);
    for (let n = joints.length - 1; n >= Math.max(0, joints.length - MOST_JOINTS_BRIDGED); n--) {
      if (joints[n]! < nearest && !reach.isJump[hop]) break;
      tryBridge(joints[n]!, to);
    }
    if (isJoint[hop]) joints.push(hop);
  }

  const chain = [hops];
  for (let to = hops; to > 0; to = previous[to]!) chain.push(previous[to]!);
  return chain.reverse();
}

/** A sighting in the midst of false ones can be within reach by chance. It is no more likely than they, if it is a detour. */
function withoutSteppingStones(chain: number[], seen: Sightings, reach: Reach): number[] {
  const kept: number[] = [];
  for (let link = 0; link < chain.length; link++) {
    const via = chain[link]!;
    const from = link > 0 ? kept[kept.length - 1]! : via;
    const to = link + 1 < chain.length ? chain[link + 1]! : via;
    const isAmidFalse = from < via - 1 && to > via + 1 && reach.excessM[via - 1]! > 0 && reach.excessM[via]! > 0;
    if (!isAmidFalse || seen.detourM(from, via, to) <= seen.apartM(from, to)) kept.push(via);
  }
  return kept;
}

/** A jump with only a fix or two on one side is a spike whose other half lies outside the run. */
function trimEnds(chain: number[], reach: Reach): number[] {
  const isStep = (link: number): boolean => chain[link + 1] === chain[link]! + 1 && reach.isJump[chain[link]!] === 1;
  let [first, last] = [0, chain.length - 1];
  for (let link = 0; link < first + FEW_FIXES && link + 1 - first < last - link; link++)
    if (isStep(link)) first = link + 1;
  for (let link = last - 1; link >= last - FEW_FIXES && last - link < link + 1 - first; link--)
    if (isStep(link)) last = link;
  return chain.slice(first, last + 1);
}
