import { floats, integers } from '../columns';
import { FIX_ERROR_M, TOWN_MPS, TURNING_BACK_MPS } from './constants';
import type { Run } from './run';

const EARTH_RADIUS_M = 6_371_000;
const RADIANS_PER_DEGREE = Math.PI / 180;
const INTERVALS_SAMPLED = 64;
/** A shorter interval may be that of an upload, and has less say in which interval is the usual one. */
const FULL_SAY_S = 5;

/**
 * The positions of a run, each once: a repeat tells nothing new of where the vehicle is, since a frozen tracker and a
 * parked one send the same. Hop `i` joins sightings `i` and `i + 1`.
 */
export class Sightings {
  readonly count: number;
  /** `apartM` to the next sighting and to the one after it, which are asked for many times over. */
  readonly hopM: Float64Array;
  readonly skipM: Float64Array;

  private constructor(
    /** The first and the last fix of each sighting. */
    readonly first: Int32Array,
    readonly last: Int32Array,
    /** For each fix, seconds into the run, with late stamps moved back. */
    readonly clockS: Float64Array,
    readonly usualS: number,
    /** For each fix, a point in space, three numbers long. */
    private readonly points: Float64Array,
  ) {
    this.count = first.length;
    this.hopM = chordsM(points, first, 1);
    this.skipM = chordsM(points, first, 2);
  }

  static of({ atMs, lat, lng }: Run): Sightings {
    const first = integers(atMs.length);
    const last = integers(atMs.length);
    const clockS = floats(atMs.length);
    const points = floats(3 * atMs.length);
    let count = 0;
    for (let fix = 0; fix < atMs.length; fix++) {
      if (fix === 0 || lat[fix] !== lat[fix - 1] || lng[fix] !== lng[fix - 1]) first[count++] = fix;
      last[count - 1] = fix;
      clockS[fix] = (atMs[fix]! - atMs[0]!) / 1000;
      const axisM = EARTH_RADIUS_M * Math.cos(lat[fix]! * RADIANS_PER_DEGREE);
      points[3 * fix] = axisM * Math.cos(lng[fix]! * RADIANS_PER_DEGREE);
      points[3 * fix + 1] = axisM * Math.sin(lng[fix]! * RADIANS_PER_DEGREE);
      points[3 * fix + 2] = EARTH_RADIUS_M * Math.sin(lat[fix]! * RADIANS_PER_DEGREE);
    }
    const usualS = usualInterval(clockS);
    spreadBunches(clockS, usualS, points);
    return new Sightings(first.subarray(0, count), last.subarray(0, count), clockS, usualS, points);
  }

  only(chosen: number[]): Sightings {
    const pick = (fixes: Int32Array): Int32Array => Int32Array.from(chosen, (sighting) => fixes[sighting]!);
    return new Sightings(pick(this.first), pick(this.last), this.clockS, this.usualS, this.points);
  }

  /** The chord on a sphere: good enough to judge by, and as cheap between continents as along a street. */
  apartM(from: number, to: number): number {
    return chordM(this.points, this.first[from]!, this.first[to]!);
  }

  detourM(from: number, via: number, to: number): number {
    return this.apartM(from, via) + this.apartM(via, to) - this.apartM(from, to);
  }

  /** The most time that the vehicle can have had: it may have driven on while the position was repeated. */
  availableS(from: number, to: number): number {
    return this.clockS[this.first[to]!]! - this.clockS[this.first[from]!]!;
  }

  /** The time from the last repeat. */
  stampedS(from: number, to: number): number {
    return this.clockS[this.first[to]!]! - this.clockS[this.last[from]!]!;
  }

  fixesOf(sighting: number): number {
    return this.last[sighting]! - this.first[sighting]! + 1;
  }
}

function chordsM(points: Float64Array, fixes: Int32Array, stride: number): Float64Array {
  const lengthsM = floats(Math.max(0, fixes.length - stride));
  for (let n = 0; n < lengthsM.length; n++) lengthsM[n] = chordM(points, fixes[n]!, fixes[n + stride]!);
  return lengthsM;
}

function chordM(points: Float64Array, from: number, to: number): number {
  const x = points[3 * to]! - points[3 * from]!;
  const y = points[3 * to + 1]! - points[3 * from + 1]!;
  const z = points[3 * to + 2]! - points[3 * from + 2]!;
  return Math.sqrt(x * x + y * y + z * z);
}

/** A weighted median, from an even sample. */
function usualInterval(clockS: Float64Array): number {
  const hops = clockS.length - 1;
  const sample = floats(Math.min(INTERVALS_SAMPLED, hops));
  let say = 0;
  for (let n = 0; n < sample.length; n++) {
    const hop = Math.floor((n * hops) / sample.length);
    sample[n] = clockS[hop + 1]! - clockS[hop]!;
    say += Math.min(sample[n]!, FULL_SAY_S) / 2;
  }
  return sample.sort().find((seconds) => (say -= Math.min(seconds, FULL_SAY_S)) <= 0) ?? sample.at(-1)!;
}

/**
 * Fixes that were stamped on arrival come in a bunch, after a wait in which the position hardly moved. They were taken
 * during that wait, so it is shared out among them.
 */
function spreadBunches(clockS: Float64Array, usualS: number, points: Float64Array): void {
  const seconds = (hop: number): number => clockS[hop + 1]! - clockS[hop]!;
  const lengthM = (hop: number): number => chordM(points, hop, hop + 1);
  for (let wait = 0; wait < clockS.length - 2; wait++) {
    if (seconds(wait) < 1.2 * usualS) continue;
    let end = wait + 1;
    let bunchM = 0;
    for (; end < clockS.length - 1 && seconds(end) < usualS / 2; end++) bunchM += lengthM(end);
    const isTooFast = bunchM > FIX_ERROR_M + TURNING_BACK_MPS * (clockS[end]! - clockS[wait + 1]!);
    if (!isTooFast || lengthM(wait) > FIX_ERROR_M + 2 * TURNING_BACK_MPS * usualS) continue;

    const shareS = Math.min(usualS, (clockS[end]! - clockS[wait]!) / (end - wait));
    for (let hop = end - 1; hop > wait; hop--) {
      const neededS = Math.min(shareS, (lengthM(hop) + FIX_ERROR_M) / TOWN_MPS);
      clockS[hop] = Math.min(clockS[hop]!, clockS[hop + 1]! - neededS);
    }
    wait = end - 1;
  }
}
