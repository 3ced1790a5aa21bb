import { bytes, floats } from '../columns';
import { KIND } from '../hop-kind';

/** One entry for each hop; hop `i` joins fixes `i` and `i + 1`. The columns are those of `Hop`. */
export interface HopColumns {
  /** Codes from `KIND`. */
  kind: Uint8Array;
  rawM: Float64Array;
  countedM: Float64Array;
  gapM: Float64Array;
  /** What the straight line is likely to have cut off. */
  cutM: Float64Array;
}

/** Hops of these lengths, all of which count, before any is cleaned. */
export function hopColumns(rawM: Float64Array): HopColumns {
  const { length } = rawM;
  const kind = bytes(length).fill(KIND.counted);
  return { kind, rawM, countedM: floats(length), gapM: floats(length), cutM: floats(length) };
}

/** Fixes joined by hops that all count: what the cleaner sees at one time. */
export interface Run {
  atMs: Float64Array;
  lat: Float64Array;
  lng: Float64Array;
}

/** The fixes of a run that are no spikes, and the legs between them. Leg `i` joins `fix[i]` and `fix[i + 1]`. */
export interface Legs {
  fix: Int32Array;
  lengthM: Float64Array;
  seconds: Float64Array;
}

/** What the cleaner made of a run. */
export interface Way extends Legs {
  /** With mirrored coordinates put right. */
  run: Run;
  /** How far the vehicle drove on each leg. */
  drivenM: Float64Array;
  /** How much further it is likely to have driven, round corners that no fix saw. */
  cutM: Float64Array;
  /** A code from `KIND` that says why this is not the leg's length. */
  kind: Uint8Array;
}
