import { floats, integers } from '../columns';
import { readClock, type Clock } from './clock';
import { chordM } from './path';
import type { Run } from './run';

const EARTH_RADIUS_M = 6_371_000;
const RADIANS_PER_DEGREE = Math.PI / 180;

/**
 * The positions of a run, each once: a repeat tells nothing new of where the vehicle is, since a frozen tracker and a
 * parked one send the same. Hop `i` joins sightings `i` and `i + 1`.
 */
export class Sightings {
  readonly count: number;
  readonly clockS: Float64Array;
  readonly usualS: number;
  readonly silenceS: number;
  /** `apartM` to the next sighting and to the one after it, which are asked for many times over. */
  readonly hopM: Float64Array;
  readonly skipM: Float64Array;

  private constructor(
    /** The first and the last fix of each sighting. */
    readonly first: Int32Array,
    readonly last: Int32Array,
    private readonly clock: Clock,
    /** For each fix, a point in space, three numbers long. */
    private readonly points: Float64Array,
  ) {
    this.count = first.length;
    this.clockS = clock.atS;
    this.usualS = clock.usualS;
    this.silenceS = clock.silenceS;
    this.hopM = chordsM(points, first, 1);
    this.skipM = chordsM(points, first, 2);
  }

  static of({ atMs, lat, lng }: Run): Sightings {
    const first = integers(atMs.length);
    const last = integers(atMs.length);
    const points = floats(3 * atMs.length);
    let count = 0;
    for (let fix = 0; fix < atMs.length; fix++) {
      if (fix === 0 || lat[fix] !== lat[fix - 1] || lng[fix] !== lng[fix - 1]) first[count++] = fix;
      last[count - 1] = fix;
      const axisM = EARTH_RADIUS_M * Math.cos(lat[fix]! * RADIANS_PER_DEGREE);
      points[3 * fix] = axisM * Math.cos(lng[fix]! * RADIANS_PER_DEGREE);
      points[3 * fix + 1] = axisM * Math.sin(lng[fix]! * RADIANS_PER_DEGREE);
      points[3 * fix + 2] = EARTH_RADIUS_M * Math.sin(lat[fix]! * RADIANS_PER_DEGREE);
    }
    return new Sightings(first.subarray(0, count), last.subarray(0, count), readClock(atMs, points), points);
  }

  only(chosen: number[]): Sightings {
    const pick = (fixes: Int32Array): Int32Array => Int32Array.from(chosen, (sighting) => fixes[sighting]!);
    return new Sightings(pick(this.first), pick(this.last), this.clock, this.points);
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

  /** Whether the tracker fell silent between the last repeat of one sighting and another. */
  isSilent(from: number, to: number): boolean {
    for (let fix = this.last[from]!; fix < this.first[to]!; fix++) {
      if (this.clockS[fix + 1]! - this.clockS[fix]! > this.silenceS) return true;
    }
    return false;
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
