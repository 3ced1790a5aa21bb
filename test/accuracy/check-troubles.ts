import { measureShift } from '../../activities/distance/measuring/measure-shift';
import type { Measurement, Shift } from '../../activities/distance/track';
import { Random } from '../../scripts/simulate/random';
import type { Check } from './check-targets';
import { readAustin, readTrips } from './read-recordings';
import { fixesOf, toShift, type Fix } from './to-shift';
import { TROUBLES } from './troubles';

/** The method was tuned on seeds 1 to 5. Change this one whenever it has been in view of a change. */
const HELD_OUT_SEED = 2001;
const INTERVALS_S = [5, 15, 30, 60, 120];
/** This bus's receiver steps 4.6 km, and the other lacks positions for most of its way. */
const UNSOUND_TRIPS = ['225835341', '217909208'];
/** A shorter track has no room for a trouble and a sound stretch on each side of it. */
const FEWEST_FIXES = 20;
const MOST_WRONG_SHARE = 0.05;

export interface Trial {
  trouble: string;
  trip: string;
  everyS: number;
  shift: Shift;
  /** What the same fixes give without the trouble. */
  soundM: number;
  found: Measurement;
}

export const isOff = (metres: number, soundM: number): boolean =>
  Math.abs(metres - soundM) > Math.max(200, 0.05 * soundM);

/** Each trouble, put into each sound bus trip at an interval of 5 to 60 s. */
export function tryTroubles(seed: number): Trial[] {
  const source = new Random(seed, 'troubles');
  const random = (): number => source.next();
  const trips = soundTrips()
    .filter(({ set }) => set === 'trimet')
    .filter(({ fixes }) => fixes.length >= FEWEST_FIXES);
  return Object.entries(TROUBLES).flatMap(([trouble, spoil]) =>
    trips.map(({ name, fixes: dense }, n) => {
      const intervalsS = INTERVALS_S.slice(0, 4).filter((seconds) => thin(dense, seconds).length >= FEWEST_FIXES);
      const everyS = intervalsS[Math.floor(random() * intervalsS.length)]!;
      const fixes = thin(dense, everyS);
      const next = thin(trips[(n + 1) % trips.length]!.fixes, everyS);
      const other = next
        .map((fix) => ({ ...fix, atMs: fix.atMs - next[0]!.atMs + fixes[0]!.atMs }))
        .filter(({ atMs }) => atMs <= fixes.at(-1)!.atMs);
      const shift = toShift(spoil(fixes, { random, everyS, other }));
      return {
        trouble,
        trip: name,
        everyS,
        shift,
        soundM: measureShift(toShift(fixes))!.distanceM,
        found: measureShift(shift)!,
      };
    }),
  );
}

/** How often a troubled figure is more than 5% off with no doubt, and how often a sound one is doubted. */
export function checkTroubles(): Check[] {
  const trials = tryTroubles(HELD_OUT_SEED);
  const sound = soundTrips().flatMap(({ fixes }) => INTERVALS_S.map((everyS) => toShift(thin(fixes, everyS))));
  return [
    ...Object.keys(TROUBLES).map((trouble) =>
      checkTrials(
        trouble,
        trials.filter((trial) => trial.trouble === trouble),
        3 * MOST_WRONG_SHARE,
      ),
    ),
    checkTrials('all of these troubles', trials, MOST_WRONG_SHARE),
    checkDoubted('sound trips at 5 to 120 s', sound, 2),
    checkDoubted('Austin buses', [...readAustin().values()], 3),
  ];
}

export function checkTrials(name: string, trials: Array<Pick<Trial, 'soundM' | 'found'>>, mostShare: number): Check {
  const doubted = trials.filter(({ found }) => found.doubt !== null).length;
  const wrong = trials.filter(({ found, soundM }) => found.doubt === null && isOff(found.distanceM, soundM)).length;
  const most = Math.floor(mostShare * trials.length);
  return {
    data: `${name}, ${trials.length} tracks`,
    raw: `${trials.filter(({ found, soundM }) => isOff(found.rawDistanceM, soundM)).length} wrong`,
    cleaned: `${wrong} wrong, ${doubted} doubted`,
    target: `at most ${most} wrong`,
    passed: wrong <= most,
  };
}

export function checkDoubted(name: string, shifts: Shift[], mostPercent: number): Check {
  const doubted = shifts.filter((shift) => measureShift(shift)?.doubt).length;
  return {
    data: `${shifts.length} ${name}`,
    raw: '',
    cleaned: `${doubted} doubted`,
    target: `at most ${mostPercent}% doubted`,
    passed: 100 * doubted <= mostPercent * shifts.length,
  };
}

export function soundTrips(): Array<{ set: string; name: string; fixes: Fix[] }> {
  return readTrips()
    .filter(({ name }) => !UNSOUND_TRIPS.includes(name))
    .map(({ set, name, shift }) => ({ set, name, fixes: fixesOf(shift) }));
}

/** Keeps each fix that is at least `everyS` after the last one kept. */
export function thin<T extends Fix>(fixes: T[], everyS: number): T[] {
  let dueMs = -Infinity;
  return fixes.filter(({ atMs }) => atMs >= dueMs && (dueMs = atMs + 1000 * everyS));
}
