import assert from 'node:assert/strict';
import { measureShift } from '../../../activities/distance/measuring/measure-shift';
import { toShift } from '../../accuracy/to-shift';
import { blur, displace, drive, repeat, seeded, shiftOf } from './synthetic';

const road = (seconds = 3600, mps = 12) => repeat(12, (n) => [{ seconds: seconds / 12, mps, turn: n % 2 ? 25 : -25 }]);
const laps = (seconds) => repeat(seconds / 300, () => [{ seconds: 300, mps: 6, corner: 90 }]);
const parked = (seconds) => [{ seconds, mps: 0 }];
const place = (point, { x, y }) => ({ s: point.s, x, y });
const fixesOf = (points) => {
  const { atMs, lat, lng } = shiftOf(points).track;
  return atMs.map((at, n) => ({ atMs: at, lat: lat[n], lng: lng[n] }));
};

/** Spoils a noisy drive at each interval and three seeds. `check` gets the figure, and that of the unspoilt drive. */
function trials(intervals, moves, spoil, check) {
  for (const everyS of intervals) {
    for (const seed of [21, 22, 23]) {
      const random = seeded(seed);
      const points = blur(drive(moves, everyS), random, 3);
      const spoilt = spoil(points, random, everyS);
      const found = measureShift(toShift('atMs' in spoilt[0] ? spoilt : fixesOf(spoilt)));
      const trueM = measureShift(shiftOf(points)).distanceM;
      const isRight = Math.abs(found.distanceM - trueM) <= Math.max(200, 0.05 * trueM);
      const note = `${Math.round(found.distanceM)} m for ${Math.round(trueM)} m, ${found.doubt}, at ${everyS} s, seed ${seed}`;
      assert.ok(check({ ...found, trueM, isRight }), note);
    }
  }
}
const right = ({ isRight, doubt }) => isRight && doubt === null;
const rightButDoubted = (cause) => (found) => found.isRight && found.doubt === cause;
const rightOrDoubted = ({ isRight, doubt }) => isRight || doubt !== null;
const ANY = [2, 10, 30, 60];

describe('troubles that the positions allow to be put right', () => {
  it('late stamps, on laps that pass the same places', () => {
    const late = (points, random, everyS) => points.map((p) => (random() < 0.1 ? { ...p, s: p.s + 0.98 * everyS } : p));
    trials(ANY, laps(7200), late, right);
  });

  for (const apartS of [0.001, 0.02, 0.5]) {
    it(`a buffer of laps, stamped ${apartS} s apart on upload`, () => {
      const upload = (points) =>
        points.map((p, n) =>
          p.s > 600 && p.s <= 3000 ? { ...p, s: 3000 - apartS * (points.findLastIndex(({ s }) => s <= 3000) - n) } : p,
        );
      trials([5, 30, 60], laps(3600), upload, right);
    });
  }

  it('a frozen tracker, also one whose position wobbles', () => {
    const freeze = (points) =>
      points.map((p) =>
        p.s > 600 && p.s < 1200
          ? place(
              p,
              points.find(({ s }) => s >= 600),
            )
          : p,
      );
    for (const mps of [5, 28]) trials(ANY, road(3600, mps), freeze, right);
    trials([10, 30], road(), (points, random) => blur(freeze(points), random, 1), rightButDoubted('frozen_position'));
  });

  it('a feed that is polled faster than it is renewed', () => {
    for (const renewS of [60, 300]) {
      trials(
        [2, 10, 30],
        road(),
        (points, _, everyS) => points.map((p, n) => place(p, points[n - (n % (renewS / everyS))])),
        right,
      );
    }
  });

  for (const [name, moves] of Object.entries({ driving: road(7200), parked: parked(7200) })) {
    it(`a leap and a slide home, ${name}`, () => {
      for (const [leapM, count] of [
        [5000, 4],
        [14_000, 7],
        [60_000, 12],
      ]) {
        const slide = (first) => (points) =>
          Array.from({ length: count }).reduce(
            (seen, _, n) => displace(seen, first + n, 1, leapM * (1 - n / count)),
            points,
          );
        trials([2, 7, 15], moves, slide(50), right);
        trials([2, 7, 15], moves, slide(0), right);
        trials([30, 60], moves, slide(50), rightOrDoubted);
      }
    });
  }

  it('a start point that keeps coming back', () => {
    for (const share of [0.03, 0.3, 0.6]) {
      trials(
        ANY,
        road(),
        (points, random) => points.map((p) => (p.s < 3500 && random() < share ? place(p, points[0]) : p)),
        right,
      );
    }
  });

  it('phone masts round a parked vehicle, however near', () => {
    for (const awayM of [300, 1000, 5000]) {
      const masts = [0, 2, 4].map((bearing) => ({ x: awayM * Math.sin(bearing), y: awayM * Math.cos(bearing) }));
      const spoil = (points, random) =>
        points.map((p) => (random() < 0.15 ? place(p, masts[Math.floor(3 * random())]) : p));
      trials([10, 60, 120], parked(28_800), spoil, right);
    }
  });

  for (const decimals of [3, 4]) {
    const round = (points) =>
      fixesOf(points).map(({ atMs, lat, lng }) => ({ atMs, lat: +lat.toFixed(decimals), lng: +lng.toFixed(decimals) }));
    it(`coordinates of ${decimals} decimals`, () => {
      for (const mps of [3, 10, 25]) trials([1, 5, 15, 60], road(3600, mps), round, right);
      // The origin lies on the grid, so half a cell north and east is the corner of four.
      const half = 0.5 / 10 ** decimals;
      const atCorner = (points) => points.map(({ s, x, y }) => ({ s, x: x + half * 67_755, y: y + half * 111_300 }));
      trials([1, 10, 60], parked(7200), (points) => round(atCorner(points)), right);
    });
  }

  const MIRRORS = {
    swapped: ({ atMs, lat, lng }) => ({ atMs, lat: lng, lng: lat }),
    'with no sign of the longitude': (fix) => ({ ...fix, lng: -fix.lng }),
    'with no sign of the latitude': (fix) => ({ ...fix, lat: -fix.lat }),
  };
  for (const [name, mirror] of Object.entries(MIRRORS)) {
    it(`coordinates ${name}: for long, now and then, at the start or at the end`, () => {
      for (const when of [
        (s) => s > 600 && s < 2400,
        (s, random) => s > 0 && s < 3500 && random() < 0.3,
        (s) => s < 600,
        (s) => s > 3000,
      ]) {
        trials(
          ANY,
          laps(3600),
          (points, random) => fixesOf(points).map((fix) => (when(fix.atMs / 1000, random) ? mirror(fix) : fix)),
          right,
        );
      }
    });
  }

  it('a swap that lasts from one break to the next', () => {
    const fixes = fixesOf(drive(laps(3600), 10));
    const breaks = [1200, 2000].map((s) => ({ startMs: s * 1000, finishMs: (s + 60) * 1000 }));
    const swapped = fixes.map((fix) => (fix.atMs > 1_230_000 && fix.atMs < 2_030_000 ? MIRRORS.swapped(fix) : fix));
    const [sound, found] = [fixes, swapped].map((own) => measureShift({ ...toShift(own), breaks }));
    assert.ok(Math.abs(found.distanceM / sound.distanceM - 1) < 0.01 || found.doubt === 'swapped_coordinates');
  });
});

describe('troubles that leave a doubt', () => {
  const twin = (awayM, share) => (points, random, everyS) => [
    ...points,
    ...blur(points, random, 3).map(({ s, x, y }) => ({ s: s + share * everyS, x: x + awayM, y: y - awayM / 2 })),
  ];

  it("two vehicles under one id give one's way", () => {
    for (const awayM of [2000, 20_000, 2e5]) trials(ANY, road(), twin(awayM, 0.4), rightButDoubted('two_devices'));
  });

  it('two vehicles that report at the same instants', () =>
    trials(ANY, road(), twin(5000, 0), rightButDoubted('two_devices')));

  it('a server that lags', () => {
    const lag = (points, random, everyS) =>
      points.map((p, n) => (random() < 0.4 ? place(p, points[Math.max(0, n - 120 / everyS)]) : p));
    trials(
      [5, 10, 30],
      road(),
      lag,
      ({ doubt, distanceM, trueM }) => doubt === 'out_of_order' && distanceM < 1.5 * trueM,
    );
  });

  it('a clock that is set back, onto the same instants or between them', () => {
    for (const backS of [1800, 1797]) {
      trials(
        [10, 30],
        road(7200),
        (points) => points.map((p) => (p.s > 3600 ? { ...p, s: p.s - backS } : p)),
        ({ doubt }) => doubt === 'clock_set_back',
      );
    }
  });

  it('a false circle far away', () => {
    const circle = (points) =>
      points.map((p) =>
        p.s > 1200 && p.s < 2400 ? { s: p.s, x: 1e5 + 500 * Math.sin(p.s / 20), y: 500 * Math.cos(p.s / 20) } : p,
      );
    trials(ANY, parked(3600), circle, ({ isRight }) => isRight);
    trials(ANY, laps(3600), circle, ({ doubt, distanceM, trueM }) => doubt === 'false_positions' && distanceM < trueM);
  });

  it('a frozen tracker on a winding way', () => {
    const freeze = (points) =>
      points.map((p) =>
        p.s > 600 && p.s < 1500
          ? place(
              p,
              points.find(({ s }) => s >= 600),
            )
          : p,
      );
    trials([2, 10, 30], laps(3600), freeze, ({ doubt }) => doubt === 'frozen_position');
  });

  it('a swap for half of the track', () => {
    const swap = (points) =>
      fixesOf(points).map((fix) => (fix.atMs > 1_800_000 ? { ...fix, lat: fix.lng, lng: fix.lat } : fix));
    trials([10], road(), swap, ({ doubt }) => doubt === 'swapped_coordinates');
  });

  it('a replay keeps its distance', () => trials([5], road(600, 120), (points) => points, rightButDoubted('too_fast')));

  it('do not come from beaten fixes inside a break', () => {
    const points = drive(road(), 10);
    const twins = fixesOf([
      ...points,
      ...displace(points, 0, Infinity, 5000, 0).filter(({ s }) => s > 600 && s < 1800),
    ]);
    assert.equal(measureShift(toShift(twins)).doubt, 'two_devices');
    assert.equal(measureShift({ ...toShift(twins), breaks: [{ startMs: 600_000, finishMs: 1_800_000 }] }).doubt, null);
  });
});

describe('a stop that is called at twice, between fixes five minutes apart', () => {
  it('is no false place', () => {
    const eastNorthM = [
      [0, 0],
      [1003, -23],
      [1200, -1875],
      [1100, -676],
      [367, -488],
      [1200, -1875],
      [-978, -1999],
      [-2353, -974],
      [-748, -944],
      [209, -581],
      [10, -311],
      [-985, 338],
    ];
    const track = {
      atMs: eastNorthM.map((_, n) => n * 300_000),
      lat: eastNorthM.map(([, north]) => 52.5 + north / 111_277),
      lng: eastNorthM.map(([east]) => 13.4 + east / 67_911),
      beatenFixes: [],
    };
    const { distanceM, rawDistanceM } = measureShift({
      period: { startMs: 0, finishMs: 3_600_000 },
      track,
      breaks: [],
      deregistrationsMs: [],
    });
    assert.ok(distanceM > 0.99 * rawDistanceM, `${distanceM} of ${rawDistanceM}`);
  });
});
