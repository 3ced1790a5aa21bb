import { measureShift, traceShift, type Shift } from '../../activities/distance';
import { HOUR_MS, MINUTE_MS } from '../../activities/time';
import { Random } from '../../scripts/simulate/random';
import { metres, type Check } from './check-targets';
import { checkDoubted, checkTrials, soundTrips, thin } from './check-troubles';
import { DATA_FILES } from './data-folder';
import { readAustin, readBakersfield, readHelsinki } from './read-recordings';
import { readRoadTrips } from './read-road-trips';
import { fixesOf, toShift, type Fix } from './to-shift';
import { between, moved } from './troubles';

const HELD_OUT_SEED = 2002;
const measure = (fixes: Fix[]) => measureShift(toShift(fixes))!;
const later = (fixes: Fix[], byMs: number): Fix[] => fixes.map((fix) => ({ ...fix, atMs: fix.atMs + byMs }));

/** Bakersfield's buses that drove for hours, with no spike. */
export async function readWholeDays(): Promise<Fix[][]> {
  return (await readBakersfield()).filter((day) => day.length > 800 && measure(day).removedSpikeM < 300);
}

/** What a whole day can hide, put into real ones, with the share of them that may be wrong with no doubt. */
const UNSEEN: Record<string, [mostWrong: number, spoil: (day: Fix[], random: () => number) => Fix[]]> = {
  'tracker off for a fifth of the day': [
    0.28,
    (day, random) => {
      const starts = [0.1, 0.3, 0.5, 0.7].map((share) => day[Math.floor((share + 0.1 * random()) * day.length)]!.atMs);
      const silences = starts.map((startMs) => [startMs, startMs + between(random, 15, 40) * MINUTE_MS]);
      return day.filter(({ atMs }) => !silences.some(([from, to]) => atMs > from && atMs < to));
    },
  ],
  'wild fix beside hours of silence': [
    0,
    (day, random) => {
      const wild = moved(day[0]!, between(random, 50_000, 800_000), 7 * random());
      const cut = Math.floor(random() * day.length);
      return [
        ...day.slice(0, cut),
        { ...wild, atMs: day[cut]!.atMs + 5 * HOUR_MS },
        ...later(day.slice(cut), 10 * HOUR_MS),
      ];
    },
  ],
  'two hours of drift in a garage': [
    0,
    (day, random) => {
      let [eastM, northM] = [0, 0];
      const drift = Array.from({ length: 240 }, (_, n) => {
        [eastM, northM] = [eastM, northM].map((ownM) => 0.8 * ownM + between(random, -110, 110));
        return {
          ...moved(moved(day.at(-1)!, northM, 0), eastM, Math.PI / 2),
          atMs: day.at(-1)!.atMs + 30_000 * (n + 1),
        };
      });
      return [...day, ...drift];
    },
  ],
};

/** The targets on driving that the tracker did not see, and on sound days that must not be taken for such. */
export function checkDays(days: Fix[][]): Check[] {
  const source = new Random(HELD_OUT_SEED, 'days');
  const random = (): number => source.next();
  const dense = [...readHelsinki(), ...soundTrips().flatMap(({ set, fixes }) => (set === 'parked' ? [] : [fixes]))];
  const sparse = readAustin(DATA_FILES.sparseAustin);
  const overnight = days.map((day) => [...day.slice(0, 400), ...later(day.slice(400), 8 * HOUR_MS)]);
  const renewed = readHelsinki().map((trip) =>
    trip.map(({ atMs }, n) => ({ ...trip[n - (n % 12)]!, atMs, odometerM: NaN })),
  );
  return [
    ...Object.entries(UNSEEN).map(([name, [mostWrong, spoil]]) =>
      checkTrials(
        name,
        days.map((day) => ({ soundM: measure(day).distanceM, found: measure(spoil(day, random)) })),
        mostWrong,
      ),
    ),
    checkCached(days),
    checkDoubted(
      'days with a night parked',
      overnight.map((day) => toShift(day)),
      0,
    ),
    checkDoubted(
      'trips renewed every 12 s',
      renewed.map((trip) => toShift(trip)),
      0,
    ),
    checkDoubted(
      'days at 1 to 6 min',
      [1, 2, 3, 4, 5, 6].flatMap((minutes) => days.map((day) => toShift(thin(day, 60 * minutes - 10)))),
      2,
    ),
    checkDoubted('Austin buses at 4 to 6 min', [...sparse.values()], 2),
    checkSparse(sparse),
    checkPeaks(readAustin()),
    checkCutTimes([...dense, ...days]),
    ...checkOdometers(),
  ];
}

/** The tracker sleeps through 20 minutes of driving, and wakes with its last position. The jump must count. */
function checkCached(days: Fix[][]): Check {
  const off = days.filter((day) => {
    const [before, after] = [day.slice(0, 400), day.slice(440)];
    const cached = { ...moved(before.at(-1)!, 20, 0), atMs: after[0]!.atMs - 10_000 };
    return Math.abs(measure([...before, cached, ...after]).distanceM - measure([...before, ...after]).distanceM) > 100;
  });
  const cleaned = `${off.length} changed by it`;
  return {
    data: `cached position on waking, ${days.length} tracks`,
    raw: '',
    cleaned,
    target: 'none',
    passed: off.length === 0,
  };
}

function checkSparse(buses: Map<string, Shift>): Check {
  const all = [...buses.values()].flatMap((shift) => measureShift(shift) ?? []);
  const sum = (key: string): number => all.reduce((total, one) => total + one[key], 0);
  const percent = (100 * sum('gapDistanceM')) / sum('distanceM');
  return {
    data: 'the same: bridged, and removed as spikes',
    raw: '',
    cleaned: `${percent.toFixed(1)}%, ${metres(sum('removedSpikeM'))}`,
    target: 'at most 2%, and no stop',
    passed: percent <= 2 && all.every(({ removedSpikeM }) => removedSpikeM < 300),
  };
}

/** The hops of Austin's evening peak, less two at each end, as they count by themselves and as they count in the day. */
function checkPeaks(buses: Map<string, Shift>): Check {
  const peak = { startMs: Date.parse('2017-04-18T18:30-05:00'), finishMs: Date.parse('2017-04-18T21:00-05:00') };
  const countedM = (shift: Shift) =>
    new Map([...traceShift(shift)].map((hop) => [shift.track.atMs[hop.from], hop.countedM]));
  const unlike = [...buses.values()].filter((day) => {
    const [inDay, inPeak] = [countedM(day), [...countedM(toShift(fixesOf(day), peak))].slice(2, -2)];
    return Math.abs(inPeak.reduce((sum, [atMs, ownM]) => sum + ownM - inDay.get(atMs)!, 0)) > 200;
  });
  const cleaned = `${unlike.length} differ by 200 m`;
  return {
    data: `${buses.size} buses in a peak and in its day`,
    raw: '',
    cleaned,
    target: 'none',
    passed: unlike.length === 0,
  };
}

function checkCutTimes(tracks: Fix[][]): Check {
  const cut = (fix: Fix): Fix => ({ atMs: fix.atMs - (fix.atMs % MINUTE_MS), lat: fix.lat, lng: fix.lng });
  const doubts = tracks.flatMap((fixes) => measure(fixes.map(cut)).doubt ?? []);
  const others = doubts.filter((doubt) => doubt !== 'coarse_times').length;
  return {
    data: `times cut to the minute, ${tracks.length} tracks`,
    raw: '',
    cleaned: `${doubts.length} doubted, ${others} misnamed`,
    target: 'none misnamed',
    passed: others === 0 && doubts.length > 0,
  };
}

function checkOdometers(): Check[] {
  const trips = [...readHelsinki(), ...readRoadTrips()];
  const reading = (read: (metres: number, n: number) => number): Shift[] =>
    trips.map((trip) => toShift(trip.map((fix, n) => ({ ...fix, odometerM: read(fix.odometerM!, n) }))));
  const usual = [
    reading((own) => own),
    reading((own) => 1.09 * own),
    reading((own) => own - (own % 1000)),
    reading((own, n) => (n % 17 === 5 ? 0 : own)),
  ];
  const doubted = reading((own) => 1.3 * own).filter(
    (shift) => measureShift(shift)!.doubt === 'odometer_disagrees',
  ).length;
  return [
    checkDoubted("trips with odometers' usual faults", usual.flat(), 0),
    {
      data: `odometer 30% high, ${trips.length} tracks`,
      raw: '',
      cleaned: `${doubted} doubted`,
      target: 'all doubted',
      passed: doubted === trips.length,
    },
  ];
}
