import { measureShift } from '../../activities/distance';
import { chunks } from '../../activities/warehouse';
import type { Check } from './check-targets';
import { soundTrips, thin } from './check-troubles';
import { readHelsinki } from './read-recordings';
import { toShift, type Fix } from './to-shift';

const TARGETS = [
  { everyS: 60, mostPercent: 1.5 },
  { everyS: 120, mostPercent: 2.5 },
];

const measure = (fixes: Fix[]) => measureShift(toShift(fixes))!;

/** The mean errors of the distance and of its estimate, over days that are thinned out. A day is one track, or several trips. */
export function checkEstimates(wholeDays: Fix[][]): Check[] {
  const portland = soundTrips().flatMap(({ set, fixes }) => (set === 'trimet' ? [fixes] : []));
  const fleets = [
    {
      name: 'Helsinki',
      days: [
        ...chunks(
          readHelsinki().map((trip) => thin(trip, 5)),
          6,
        ),
      ],
      ownS: 5,
    },
    { name: 'Portland', days: [...chunks(portland, 9)], ownS: 5 },
    { name: 'Bakersfield', days: wholeDays.map((day) => [day]), ownS: 31 },
  ];
  return fleets.flatMap(({ name, days, ownS }) =>
    TARGETS.map(({ everyS, mostPercent }) => {
      const errors = days.map((trips) => {
        let [trueM, plainM, estimatedM] = [0, 0, 0];
        for (const dense of trips) {
          const sparse = thin(dense, everyS - ownS / 4);
          // At 5 s the estimate is the distance. Bakersfield has no track that dense, so its truth holds an estimate.
          trueM += measure(dense.filter(({ atMs }) => atMs <= sparse.at(-1)!.atMs)).estimatedDistanceM;
          plainM += measure(sparse).distanceM;
          estimatedM += measure(sparse).estimatedDistanceM;
        }
        return [plainM, estimatedM].map((metres) => 100 * Math.abs(metres / trueM - 1));
      });
      const [plain, estimated] = [0, 1].map((n) => errors.reduce((sum, one) => sum + one[n], 0) / days.length);
      return {
        data: `${days.length} days in ${name}, at ${everyS} s`,
        raw: `${plain.toFixed(1)}%`,
        cleaned: `${estimated.toFixed(1)}%`,
        target: `at most ${mostPercent}%`,
        passed: estimated <= mostPercent,
      };
    }),
  );
}
