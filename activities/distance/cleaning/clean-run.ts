import { bytes, floats, integers } from '../columns';
import type { Stake } from '../doubts';
import { geodesicM } from '../geodesic';
import { KIND } from '../hop-kind';
import { FIX_ERROR_M, TURNING_BACK_MPS } from './constants';
import { estimateCorners } from './estimate-corners';
import { estimateNoise } from './estimate-noise';
import { withoutFalsePlaces } from './false-places';
import { findGridM, settleOnGrid } from './grid';
import { Reach } from './judge-reach';
import { likeliestChain } from './likeliest-chain';
import { distanceM, norm, type Path } from './path';
import { findRenewals } from './renewals';
import { hopColumns, type HopColumns, type Legs, type Run, type Way } from './run';
import { settleStands } from './settle-stands';
import { settleWandering } from './settle-wandering';
import { Sightings } from './sightings';
import { weighSilences, withoutLoneFixes } from './silences';
import { smoothPath } from './smooth-path';
import { weighDoubts } from './weigh-doubts';

/** A smaller difference is the rounding of floats, and would keep a clean track from equalling its raw distance. */
const ROUNDING_M = 1e-6;

/**
 * Fills in how much of each hop counts, and why, and adds what is unsure to `stakes`. `hops.rawM` is given. `run` has
 * its mirrored coordinates put right, and `written` is the same as it was stored: the very same object if nothing was mirrored.
 */
export function cleanRun(run: Run, written: Run, hops: HopColumns, stakes: Stake[]): Way {
  const gridM = findGridM(run);
  // Rounded coordinates repeat too, and how often tells where in its cell the vehicle is.
  const kept = gridM ? null : findRenewals(written, hops.rawM);
  if (!kept) return cleanFixes(run, written, hops, gridM, stakes);

  const pick = (column: Float64Array): Float64Array => floats(kept.length).map((_, n) => column[kept[n]!]!);
  const thinned = ({ atMs, lat, lng }: Run): Run => ({ atMs: pick(atMs), lat: pick(lat), lng: pick(lng) });
  // Of the hops between two fixes that are kept, only the last has a length.
  const own = hopColumns(floats(kept.length - 1).map((_, n) => hops.rawM[kept[n + 1]! - 1]!));
  const thin = thinned(written);
  const way = cleanFixes(run === written ? thin : thinned(run), thin, own, null, stakes);
  own.kind.forEach((kind, n) => {
    hops.kind.fill(kind, kept[n], kept[n + 1]);
    for (const key of ['countedM', 'gapM', 'cutM'] as const) hops[key][kept[n + 1]! - 1] = own[key][n]!;
  });
  return way;
}

function cleanFixes(run: Run, written: Run, hops: HopColumns, gridM: Float64Array | null, stakes: Stake[]): Way {
  const seen = withoutFalsePlaces(run, Sightings.of(run), gridM);
  const reach = new Reach(seen, gridM);
  const chain = withoutLoneFixes(run, seen, likeliestChain(seen, reach), stakes);

  const way = layLegs(run, seen, reach, chain, stakes);
  measureLegs(way, run, written, hops.rawM, seen.clockS);
  const wanderings: Stake[] = [];
  for (let first = 0, end = 0; first < way.kind.length; first = ++end) {
    while (end < way.kind.length && way.kind[end] !== KIND.step) end++;
    followLegs(way, first, end, gridM, wanderings);
  }
  // A wandering position also goes back and forth, and is the one cause of that.
  const isApart = ({ startMs, finishMs }: Stake): boolean =>
    !wanderings.some((one) => one.startMs <= startMs && finishMs <= one.finishMs);
  const others = weighDoubts(run, { seen, reach, chain, gridM }).filter(isApart);
  for (const stake of [...others, ...wanderings, ...weighSilences(way, seen)]) stakes.push(stake);
  shareOut(way, written, hops, seen.silenceS);
  nameStretches(run, hops);
  return way;
}

/** A leg for each link of the chain, and for each repeat while the vehicle stood. */
function layLegs(run: Run, seen: Sightings, reach: Reach, chain: number[], stakes: Stake[]): Way {
  const size = run.atMs.length;
  const fix = integers(size);
  const [kind, drivenM] = [bytes(size).fill(KIND.counted), floats(size)];
  let count = 0;
  for (let link = 0; link < chain.length; link++) {
    const from = chain[link]!;
    const to = chain[link + 1];
    const isJump = to === from + 1 && reach.isJump[from] === 1;
    const last = to !== undefined && !isJump && reach.isCatchUp(from, to) ? seen.first[from]! : seen.last[from]!;
    for (let own = seen.first[from]!; own <= last; own++) fix[count++] = own;
    if (!isJump) continue;
    if (mayHaveFrozen(seen, from)) {
      const [startMs, finishMs] = [run.atMs[seen.first[from]!]!, run.atMs[seen.first[to]!]!];
      stakes.push({ cause: 'frozen_position', metres: seen.apartM(from, to), startMs, finishMs });
    } else [kind[count - 1], drivenM[count - 1]] = [KIND.step, drivenDuringStep(seen, reach, from)];
  }

  const [lengthM, seconds, cutM] = [floats(count - 1), floats(count - 1), floats(count - 1)];
  return { run, fix: fix.subarray(0, count), lengthM, seconds, kind: kind.subarray(0, count - 1), drivenM, cutM };
}

function measureLegs(legs: Legs, run: Run, written: Run, rawM: Float64Array, clockS: Float64Array): void {
  for (let leg = 0; leg < legs.lengthM.length; leg++) {
    const from = legs.fix[leg]!;
    const to = legs.fix[leg + 1]!;
    const isHop = to === from + 1 && run === written;
    legs.lengthM[leg] = isHop ? rawM[from]! : geodesicM(run.lat[from]!, run.lng[from]!, run.lat[to]!, run.lng[to]!);
    legs.seconds[leg] = clockS[to]! - clockS[from]!;
  }
}

/** A frozen position may still wobble. If it stayed long enough for the jump to be driven, the metres are kept. */
function mayHaveFrozen(seen: Sightings, hop: number): boolean {
  let since = hop;
  while (since > 0 && seen.apartM(since - 1, hop) <= FIX_ERROR_M) since--;
  return since > 0 && seen.apartM(hop, hop + 1) <= 1.5 * TURNING_BACK_MPS * seen.availableS(since, hop + 1);
}

/** At the speed of the hops before and after. Over a silence, nothing is known. */
function drivenDuringStep(seen: Sightings, reach: Reach, step: number): number {
  const speedsMps = [step - 2, step - 1, step + 1, step + 2]
    .filter((hop) => reach.isJump[hop] === 0)
    .map((hop) => seen.apartM(hop, hop + 1) / seen.availableS(hop, hop + 1))
    .sort((a, b) => a - b);
  const seconds = seen.stampedS(step, step + 1);
  return seconds <= seen.silenceS ? (speedsMps[(speedsMps.length - 1) >> 1] ?? 0) * seconds : 0;
}

/** Takes jitter and drift out of the legs between two steps, and estimates what their straight lines cut off. */
function followLegs(way: Way, first: number, end: number, gridM: Float64Array | null, stakes: Stake[]): void {
  const { run } = way;
  if (end - first === 1) way.drivenM[first] = way.lengthM[first]!;
  if (end - first <= 1) return;

  const seconds = way.seconds.subarray(first, end);
  const legs = { fix: way.fix.subarray(first, end + 1), lengthM: way.lengthM.subarray(first, end), seconds };
  const seen = unroll(run, legs);
  const roundingM = gridM && settleOnGrid(seen, legs, gridM);
  const noise = estimateNoise(seen, seconds);
  roundingM?.forEach((errorM, fix) => (noise.weightedM[fix] = Math.max(noise.weightedM[fix]!, errorM)));
  const path = smoothPath(seen, seconds, noise.weightedM);
  const isStanding = settleStands(path, seconds, noise.scatterM);
  for (const { from, to, wayM } of settleWandering(path, seconds, isStanding)) {
    const [startMs, finishMs] = [run.atMs[legs.fix[from]!]!, run.atMs[legs.fix[to]!]!];
    stakes.push({ cause: 'wandering', metres: wayM, startMs, finishMs });
  }
  estimateCorners(path, seconds, way.cutM.subarray(first, end));
  for (let leg = 0; leg < seconds.length; leg++) {
    way.drivenM[first + leg] = distanceM(path, leg, leg + 1);
    if (isStanding[leg]) way.kind[first + leg] = KIND.drift;
  }
}

/** Books each leg's metres on the hops that it spans. No hop counts for more than its own length. */
function shareOut(
  { run, fix, seconds, kind, drivenM, cutM }: Way,
  written: Run,
  hops: HopColumns,
  silenceS: number,
): void {
  const isMirrored = (at: number): boolean =>
    run !== written && (run.lat[at] !== written.lat[at] || run.lng[at] !== written.lng[at]);
  hops.kind.fill(KIND.spike);
  // Smoothing also moves fixes along the road, so a leg can grow. What it cannot hold passes to the next legs.
  let owedM = 0;
  for (let leg = 0; leg < kind.length; leg++) {
    const from = fix[leg]!;
    const ownLeg = leg;
    owedM += drivenM[leg]!;
    // A mirrored hop can be shorter than the true one, so such a stretch is booked whole, with the jumps at its ends.
    while (leg + 1 < kind.length && isMirrored(fix[leg + 1]!)) owedM += drivenM[++leg]!;
    const to = fix[leg + 1]!;
    for (let own = ownLeg; own <= leg; own++) hops.cutM[to - 1]! += cutM[own]!;
    let rawM = 0;
    let moves = 0;
    for (let hop = from; hop < to; hop++) {
      rawM += hops.rawM[hop]!;
      if (hops.rawM[hop]! > 0) moves++;
    }

    const share = owedM >= rawM - ROUNDING_M ? 1 : owedM / rawM;
    owedM = Math.max(0, owedM - share * rawM);
    const isSilent = leg === ownLeg && seconds[leg]! > silenceS;
    const ownKind = isSilent && kind[leg] === KIND.counted ? KIND.gap : kind[leg]!;
    for (let hop = from; hop < to; hop++) {
      if (moves <= 1 && !isMirrored(from) && !isMirrored(to)) hops.kind[hop] = ownKind;
      hops.countedM[hop] = share * hops.rawM[hop]!;
      if (isSilent) hops.gapM[hop] = hops.countedM[hop]!;
    }
  }
}

const RADIANS_PER_DEGREE = Math.PI / 180;

/**
 * Lays the legs end to end on a plane, each with its true length and about its bearing. Unlike a map projection,
 * this keeps lengths and local shapes on a track of any extent, across the antimeridian too.
 */
function unroll({ lat, lng }: Run, { fix, lengthM }: Legs): Path {
  const x = floats(fix.length);
  const y = floats(fix.length);
  for (let leg = 0; leg < lengthM.length; leg++) {
    const from = fix[leg]!;
    const to = fix[leg + 1]!;
    const eastDegrees = lng[to]! - lng[from]!;
    const cosLat = Math.cos((lat[from]! + lat[to]!) * (RADIANS_PER_DEGREE / 2));
    const east = (eastDegrees - 360 * Math.round(eastDegrees / 360)) * cosLat;
    const north = lat[to]! - lat[from]!;
    const metresPerDegree = lengthM[leg]! / (norm(east, north) || 1);
    x[leg + 1] = x[leg]! + east * metresPerDegree;
    y[leg + 1] = y[leg]! + north * metresPerDegree;
  }
  return { x, y };
}

/** A shorter halt is part of driving. */
const SHORTEST_STAND_MS = 30_000;
/** Less is not worth showing as a stretch of its own. */
const LEAST_DRIFT_M = 1;
/** Driving is called jitter where it lost more than this share. */
const JITTER_SHARE = 0.1;

/** Names whole stretches alike, so that a trace reads as a few events. Changes no distance. */
function nameStretches({ atMs }: Run, hops: HopColumns): void {
  forEachStretch(hops, KIND.drift, (first, end, rawM, countedM) => {
    const isSlight = atMs[end]! - atMs[first]! < SHORTEST_STAND_MS || rawM - countedM < LEAST_DRIFT_M;
    if (!isSlight) return;
    for (let hop = first; hop < end; hop++) hops.kind[hop] = hops.gapM[hop]! > 0 ? KIND.gap : KIND.counted;
  });
  forEachStretch(hops, KIND.counted, (first, end, rawM, countedM) => {
    if (rawM - countedM > JITTER_SHARE * rawM) hops.kind.fill(KIND.jitter, first, end);
  });
}

function forEachStretch(
  hops: HopColumns,
  kind: number,
  visit: (first: number, end: number, rawM: number, countedM: number) => void,
): void {
  for (let first = 0, end = 0; first < hops.kind.length; first = ++end) {
    let rawM = 0;
    let countedM = 0;
    for (; end < hops.kind.length && hops.kind[end] === kind; end++) {
      rawM += hops.rawM[end]!;
      countedM += hops.countedM[end]!;
    }
    if (end > first) visit(first, end, rawM, countedM);
  }
}
