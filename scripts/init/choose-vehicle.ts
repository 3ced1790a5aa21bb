import { byScore } from './candidates/candidate';
import { oneVehicle, RANK, type Vehicle } from './candidates/vehicles';
import { faultOf, type Fixes, type Trial } from './trial';

export interface VehicleChoice {
  /** The best, and those that part the sample's fixes just as it does. Empty if none holds. */
  best: Vehicle[];
  /** Those that hold as well, and would give another answer. */
  rivals: Vehicle[];
  /** Why each of the others does not hold. */
  faults: Map<Vehicle, string>;
}

/**
 * Of the ids that hold, the vehicle is the coarsest among those of the best rank: a trip's id only cuts its track up.
 * One that the user has `set` is the only one tried.
 */
export function chooseVehicle(candidates: Vehicle[], fixes: Fixes, set?: Vehicle): VehicleChoice {
  if (set) {
    const fault = faultOf(fixes.try(set.ids), true);
    return { best: fault ? [] : [set], rivals: [], faults: new Map(fault ? [[set, fault]] : []) };
  }
  const all = oneVehicle(candidates[0]?.ids.length ?? 0).ids;
  const whole = fixes.try(all);
  // Where one vehicle could have driven it all, a mere name is that of a track, as in a logger's GPX.
  const isOfTracks = (one: Vehicle): boolean =>
    one.isMereName === true && !faultOf(whole, false) && !fixes.compare(all, one.ids).mixes;
  const tried = byScore(candidates)
    .map((one) => (isOfTracks(one) ? { ...one, rank: RANK.trip } : one))
    .sort((a, b) => b.rank - a.rank);
  const trials = new Map(tried.map((one) => [one, fixes.try(one.ids)]));
  const faults = new Map<Vehicle, string>();
  const holding = (): Vehicle[] => tried.filter((one) => !faults.has(one));

  for (const [one, trial] of trials) {
    const isNamed = one.rank === RANK.vehicle;
    const fault = trial.fixes < whole.fixes * (isNamed ? 0.5 : 0.9) ? 'many fixes lack it' : faultOf(trial, isNamed);
    if (fault) faults.set(one, fault);
    else if (!isNamed && isMeasurement(fixes.compare(all, one.ids), trial))
      faults.set(one, 'it changes along one track');
  }
  const witnesses = holding();
  const hasTracks = (one: Vehicle): boolean => trials.get(one)!.hops >= trials.get(one)!.vehicles / 5;
  for (const one of witnesses) {
    if (!hasTracks(one) && witnesses.some(hasTracks)) faults.set(one, 'it gives most vehicles only one fix');
    const mayTell = (other: Vehicle): boolean => other !== one && (one.rank < RANK.vehicle || other.rank >= RANK.id);
    if (witnesses.some((other) => mayTell(other) && fixes.compare(one.ids, other.ids).mixes)) {
      faults.set(one, 'it takes several vehicles for one');
    }
  }

  const ranked = holding().filter((one, _, [first]) => one.rank === first!.rank);
  const most = Math.max(...ranked.map((one) => trials.get(one)!.fixes));
  const full = ranked.filter((one) => trials.get(one)!.fixes >= 0.98 * most);
  const [coarsest] = full.toSorted((a, b) => trials.get(a)!.vehicles - trials.get(b)!.vehicles);
  if (!coarsest) return { best: [], rivals: [], faults };

  const { vehicles, jumps } = trials.get(coarsest)!;
  const liesWithin = (one: Vehicle): boolean => fixes.compare(one.ids, coarsest.ids).changes === 0;
  const best = full.filter((one) => trials.get(one)!.vehicles === vehicles && liesWithin(one));
  const isRival = (one: Vehicle): boolean => {
    const trial = trials.get(one)!;
    // Tracks that never run at the same time may be those of one vehicle, or of several.
    if (vehicles === 1)
      return trial.vehicles > 1 && full.includes(one) && (one.rank === RANK.other || 'path' in one.keys);
    if (trial.vehicles === 1) return coarsest.isBareName === true;
    const isAsGood = trial.vehicles === vehicles || (trial.vehicles <= 1.1 * vehicles && trial.jumps < jumps);
    return isAsGood && full.includes(one) && !liesWithin(one);
  };
  return { best, rivals: coarsest.rank === RANK.vehicle ? [] : holding().filter(isRival), faults };
}

/** An id stays for a while, or parts tracks that would not go together. A speed does neither, though its tracks hold. */
function isMeasurement({ changes, mixes }: ReturnType<Fixes['compare']>, { vehicles, hops }: Trial): boolean {
  return !mixes && changes > Math.max(3 * vehicles, 0.02 * hops);
}
