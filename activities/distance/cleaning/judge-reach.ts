import { bytes, copyOf, floats } from '../columns';
import {
  ACCELERATION_MPS2,
  AIRLINER_MPS,
  FIX_ERROR_M,
  LONGEST_SLIDE,
  MOTORWAY_MPS,
  PACE_MARGIN,
  ROAD_SPEED_MPS,
  SPARSE_S,
  TOWN_MPS,
  TURNING_BACK_MPS,
  WANDER_M,
} from './constants';
import { quantile, quantileAround, WIDEST_SIDE } from './quantile';
import type { Sightings } from './sightings';

const BLOCK = 4;
const PACE_SIDE = 10;
/** To turn back, and back again, takes a vehicle longer than this. */
const SHORTEST_DETOUR_S = 100;
/** In more time a bus on a short line may do so again and again, though not onto the very coordinates that it had. */
const SHORTEST_ROUND_S = 450;

/** How far the vehicle can get between any two sightings, by the pace that the track shows around them. */
export class Reach {
  /** For each hop, what it has beyond the likely. */
  readonly excessM: Float64Array;
  /** Hops that no vehicle could have made. */
  readonly isJump: Uint8Array;
  /** Hops that go back on the way of a vehicle that is getting somewhere. */
  readonly isBackward: Uint8Array;
  /** What any hop may reach on a track whose clock runs fast, as that of a replay does. Else 0. */
  private readonly replayMps: number;
  private readonly scatterM: number;
  private readonly topPaceMps: number;
  private readonly progressMps: Float64Array;
  private readonly blockPaceMps: Float64Array;
  /** Hops that may be the slide home after a leap. They are held to the pace of the track further off. */
  private readonly isNearLeap: Uint8Array;

  constructor(
    private readonly seen: Sightings,
    private readonly gridM: Float64Array | null,
  ) {
    const hops = seen.count - 1;
    this.progressMps = measureProgress(seen);
    this.scatterM = usualDetourM(seen);
    this.replayMps = replaySpeedMps(seen);
    const medianMps = quantile(copyOf(this.progressMps), hops, 0.5);
    this.topPaceMps = Math.min(AIRLINER_MPS, Math.max(MOTORWAY_MPS, 2 * medianMps));
    this.blockPaceMps = floats(Math.ceil(hops / BLOCK)).fill(NaN);
    this.excessM = floats(hops);
    this.isJump = bytes(hops);
    this.isBackward = bytes(hops);
    this.isNearLeap = bytes(hops);
    const backward: number[] = [];
    const leaps: number[] = [];
    for (let hop = 0; hop < hops; hop++) {
      const lengthM = seen.hopM[hop]!;
      if (lengthM <= 2 * this.errorM(hop)) continue;
      this.isJump[hop] = Number(this.isImpossible(hop, hop + 1));
      const isFast = lengthM > MOTORWAY_MPS * Math.max(seen.availableS(hop, hop + 1), seen.usualS) && !this.replayMps;
      if (this.isJump[hop] || (isFast && touchesTurn(seen, hop))) leaps.push(hop);
      if (goesBack(seen, hop)) backward.push(hop);
    }
    for (const hop of leaps) this.isNearLeap.fill(1, Math.max(0, hop - LONGEST_SLIDE), hop + LONGEST_SLIDE + 1);
    if (leaps.length > 0) this.blockPaceMps.fill(NaN);
    backward.forEach((hop, n) => {
      // Where there is time for a real detour, it takes several to count against the track.
      const isOneOfMany = [0, 1, 2, 3].some(
        (m) => (backward[n + m] ?? Infinity) - (backward[n + m - 3] ?? -Infinity) <= 20,
      );
      const seconds = seen.availableS(hop - 1, hop + 2);
      const isStale = [1, 2, 3].some((back) => back <= hop && seen.apartM(hop - back, hop + 1) === 0);
      this.isBackward[hop] = Number(
        seconds <= SHORTEST_DETOUR_S || (isOneOfMany && (seconds <= SHORTEST_ROUND_S || isStale)),
      );
    });
    for (let hop = 0; hop < hops; hop++) this.excessM[hop] = this.beyondLikelyM(hop, hop + 1);
  }

  /** Half above the speed of the hops nearby. The window is short, to follow a vehicle that sets off or stops. */
  paceMps(hop: number): number {
    const block = Math.floor(hop / BLOCK);
    if (Number.isNaN(this.blockPaceMps[block])) {
      const middle = Math.min(block * BLOCK + BLOCK / 2, this.progressMps.length - 1);
      const usualMps =
        quantileAround(this.progressMps, middle, this.isNearLeap[middle] ? WIDEST_SIDE : PACE_SIDE, 0.6) ?? 0;
      this.blockPaceMps[block] = Math.max(this.replayMps / 4, Math.min(PACE_MARGIN * usualMps, this.topPaceMps));
    }
    return this.blockPaceMps[block]!;
  }

  beyondLikelyM(from: number, to: number): number {
    const beyondM = this.seen.apartM(from, to) - this.errorM(from);
    if (beyondM <= 0) return 0;
    const seconds = this.secondsFor(from, to);
    const topMps = this.likelyTopMps(from, to);
    // Most hops are likely at any pace, and the pace is costly to find.
    if (beyondM <= drivableM(seconds, 0, topMps)) return 0;
    const paceMps = Math.max(this.paceMps(from), this.paceMps(to - 1));
    return Math.max(0, beyondM - drivableM(seconds, paceMps, topMps));
  }

  /** Whether something speaks against a link, so that it is held to the track's own pace. A bridge must earn its place. */
  isInQuestion(from: number, to: number): boolean {
    const { isBackward } = this;
    return (
      to > from + 1 ||
      this.isNearLeap[from] === 1 ||
      isBackward[from - 1] === 1 ||
      isBackward[from] === 1 ||
      isBackward[to] === 1
    );
  }

  private likelyTopMps(from: number, to: number): number {
    if (this.isInQuestion(from, to)) return 0;
    // A vehicle slows down before it stands. A mast's position is there at once.
    if (this.seen.fixesOf(to) > 1 && this.seen.fixesOf(from) === 1) return (TOWN_MPS + TURNING_BACK_MPS) / 2;
    return touchesTurn(this.seen, from) ? TURNING_BACK_MPS : MOTORWAY_MPS;
  }

  isImpossible(from: number, to: number): boolean {
    const beyondM = this.seen.apartM(from, to) - this.errorM(from);
    // One stamp can be late by a whole interval, with no wait before it to show for that.
    const seconds = Math.max(this.secondsFor(from, to), this.seen.usualS);
    if (beyondM <= Math.max(WANDER_M - FIX_ERROR_M, drivableM(seconds, 0, ROAD_SPEED_MPS))) return false;
    return beyondM > drivableM(seconds, Math.max(this.paceMps(from), this.replayMps), ROAD_SPEED_MPS);
  }

  /** Whether the position caught up here with a vehicle that had driven on while it was repeated. */
  isCatchUp(from: number, to: number): boolean {
    const { seen } = this;
    if (seen.fixesOf(from) === 1) return false;
    const stampedS = Math.max(seen.stampedS(from, to), seen.usualS);
    const setOffMps = stampedS < SPARSE_S ? TOWN_MPS / 2 : TOWN_MPS;
    return seen.apartM(from, to) - 2 * this.errorM(from) > stampedS * Math.max(setOffMps, this.paceMps(from));
  }

  /** Whether the track may change hands on this hop. A silence or a repeat can hide a jump. */
  isJoint(hop: number): boolean {
    return this.excessM[hop]! > 0 || this.seen.isSilent(hop, hop + 1) || this.isCatchUp(hop, hop + 1);
  }

  errorM(sighting: number): number {
    return FIX_ERROR_M + 2 * this.scatterM + 1.5 * (this.gridM?.[this.seen.first[sighting]!] ?? 0);
  }

  /** No later fix bears out a run's last, so it gets the time of repeats only if the vehicle was under way before them. */
  private secondsFor(from: number, to: number): number {
    const { seen } = this;
    const isLone = to === seen.count - 1 && seen.fixesOf(to) === 1;
    const wasStill = isLone && (from === 0 || seen.apartM(from - 1, from) <= FIX_ERROR_M);
    return wasStill ? seen.stampedS(from, to) : seen.availableS(from, to);
  }
}

/** The track's own pace is always allowed, however fast. Beyond it the vehicle needs time to gather speed. */
function drivableM(seconds: number, paceMps: number, topMps: number): number {
  return seconds * Math.max(paceMps, Math.min(paceMps + ACCELERATION_MPS2 * seconds, topMps));
}

/** From each sighting, the lowest speed to any of the next three: a spike or a second vehicle between does not raise it. */
function measureProgress(seen: Sightings): Float64Array {
  const progressMps = floats(seen.count - 1);
  for (let from = 0; from < progressMps.length; from++) {
    let mps = seen.hopM[from]! / seen.availableS(from, from + 1);
    if (from + 2 < seen.count) mps = Math.min(mps, seen.skipM[from]! / seen.availableS(from, from + 2));
    if (from + 3 < seen.count) mps = Math.min(mps, seen.apartM(from, from + 3) / seen.availableS(from, from + 3));
    progressMps[from] = mps;
  }
  return progressMps;
}

/** How far the receiver scatters, from an even sample. Larger detours are no scatter, and count as none. */
function usualDetourM(seen: Sightings): number {
  const sample = floats(Math.max(0, Math.min(WIDEST_SIDE, seen.count - 2)));
  for (let n = 0; n < sample.length; n++) {
    const via = 1 + Math.floor((n * (seen.count - 2)) / sample.length);
    const detourM = seen.detourM(via - 1, via, via + 1);
    sample[n] = detourM < WANDER_M ? detourM : 0;
  }
  return sample.length > 0 ? quantile(sample, sample.length, 0.7) : 0;
}

/** A shuttle turns back too, but its track gets no further than one of its hops. */
function goesBack(seen: Sightings, hop: number): boolean {
  if (hop === 0 || hop + 2 >= seen.count || !turnsBack(seen, hop) || !turnsBack(seen, hop + 1)) return false;
  const longestM = Math.max(seen.apartM(hop - 1, hop), seen.apartM(hop, hop + 1), seen.apartM(hop + 1, hop + 2));
  const [before, after] = [Math.max(0, hop - 8), Math.min(seen.count - 1, hop + 9)];
  return seen.apartM(before, after) > 1.5 * longestM;
}

function touchesTurn(seen: Sightings, hop: number): boolean {
  return (hop > 0 && turnsBack(seen, hop)) || (hop + 2 < seen.count && turnsBack(seen, hop + 1));
}

/** By more than 120 degrees. */
function turnsBack(seen: Sightings, sighting: number): boolean {
  const inM = seen.hopM[sighting - 1]!;
  const outM = seen.hopM[sighting]!;
  const acrossM = seen.skipM[sighting - 1]!;
  return acrossM * acrossM < inM * inM + outM * outM - inM * outM;
}

/** A track that keeps outrunning road traffic on its way forward has a clock that cannot be trusted, and gets far more room. */
function replaySpeedMps(seen: Sightings): number {
  const hops = seen.count - 1;
  const speedMps = (hop: number): number =>
    (seen.hopM[hop]! - FIX_ERROR_M) / Math.max(seen.availableS(hop, hop + 1), seen.usualS);
  const forwardMps: number[] = [];
  let [bursts, turningBursts] = [0, 0];
  for (let first = 0, end = 0; first < hops; first = ++end) {
    let turns = 0;
    for (; end < hops && speedMps(end) > MOTORWAY_MPS; end++) if (end > first && turnsBack(seen, end)) turns++;
    if (end === first) continue;
    for (const edge of [first, end]) if (edge > 0 && edge < hops && turnsBack(seen, edge)) turns++;
    if (turns > (end - first) / (2 * LONGEST_SLIDE)) {
      turningBursts++;
      continue;
    }
    bursts++;
    for (let hop = first; hop < end; hop++) forwardMps.push(speedMps(hop));
  }
  forwardMps.sort((a, b) => a - b);
  const usualMps = forwardMps[forwardMps.length >> 1] ?? 0;
  const isOften =
    bursts >= Math.max(3, hops / 200, 3 * turningBursts) &&
    usualMps <= AIRLINER_MPS &&
    forwardMps.at(-2)! > ROAD_SPEED_MPS;
  return isOften ||
    (forwardMps.length > hops / 2 && (hops > 3 || usualMps <= AIRLINER_MPS) && usualMps > ROAD_SPEED_MPS)
    ? 20 * usualMps
    : 0;
}
