import type { Shift } from '../../../activities/distance/track';

/** A fix in metres east and north of an origin. */
export interface Point {
  s: number;
  x: number;
  y: number;
}

/** A stretch of driving at one speed, turning evenly by `turn` degrees, after turning on the spot by `corner`. */
export interface Move {
  seconds: number;
  mps: number;
  turn?: number;
  corner?: number;
}

export type Random = () => number;

/** A Lehmer generator: the same seed gives the same track on every machine. */
export function seeded(seed: number): Random {
  let state = (seed * 7_919_993 + 12_345) % 2_147_483_647;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

export function gaussian(random: Random): number {
  return Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
}

export function repeat(times: number, make: (i: number) => Move[]): Move[] {
  return Array.from({ length: times }, (_, i) => make(i)).flat();
}

/** Blocks of 80 to 500 m, with corners, bends and red lights. */
export function town(random: Random, blocks = 60): Move[] {
  return repeat(blocks, () => {
    const mps = 7 + 8 * random();
    const block = { seconds: (80 + 420 * random()) / mps, mps, turn: random() < 0.3 ? 60 * random() - 30 : 0 };
    const light = random() < 0.4 ? [{ seconds: 10 + 60 * random(), mps: 0 }] : [];
    const corner = random() < 0.5 ? [{ seconds: 5, mps: 4, turn: random() < 0.5 ? 90 : -90 }] : [];
    return [{ seconds: 3, mps: mps / 2 }, block, { seconds: 3, mps: mps / 2 }, ...light, ...corner];
  });
}

/** The true positions of a vehicle that makes these moves, taken at the given intervals. */
export function drive(moves: Move[], everyS: number | (() => number)): Point[] {
  const points = [{ s: 0, x: 0, y: 0 }];
  const interval = () => Math.max(1, Math.round(10 * (typeof everyS === 'number' ? everyS : everyS())));
  let [x, y, heading, tick, due] = [0, 0, 0.5, 0, interval()];
  for (const { seconds, mps, turn = 0, corner = 0 } of moves) {
    const ticks = Math.round(seconds * 10);
    heading += (corner * Math.PI) / 180;
    for (let i = 0; i < ticks; i++) {
      heading += (turn * Math.PI) / 180 / ticks;
      x += (Math.sin(heading) * mps) / 10;
      y += (Math.cos(heading) * mps) / 10;
      if (++tick < due) continue;
      points.push({ s: tick / 10, x, y });
      due += interval();
    }
  }
  return points;
}

/** Adds an error of `sigmaM` on each axis: white, or with `memoryS` a Gauss-Markov drift. */
export function blur(points: Point[], random: Random, sigmaM: number, memoryS = 0): Point[] {
  let [errorX, errorY] = [0, 0];
  return points.map(({ s, x, y }, i) => {
    const kept = i > 0 && memoryS > 0 ? Math.exp((points[i - 1].s - s) / memoryS) : 0;
    const freshM = sigmaM * Math.sqrt(1 - kept * kept);
    errorX = kept * errorX + freshM * gaussian(random);
    errorY = kept * errorY + freshM * gaussian(random);
    return { s, x: x + errorX, y: y + errorY };
  });
}

/** Moves `count` fixes, from index `first` on, all the same way. */
export function displace(points: Point[], first: number, count: number, byM: number, bearing = 2): Point[] {
  return points.map((point, i) =>
    i >= first && i < first + count
      ? { s: point.s, x: point.x + byM * Math.sin(bearing), y: point.y + byM * Math.cos(bearing) }
      : point,
  );
}

export function shiftOf(points: Point[], origin = { lat: 52.5, lng: 13.4 }): Shift {
  const metresPerDegree = 111_300;
  const lngOf = (x: number) => origin.lng + x / metresPerDegree / Math.cos((origin.lat * Math.PI) / 180);
  return {
    period: { startMs: 0, finishMs: Math.round((points.at(-1)?.s ?? 0) * 1000) },
    track: {
      atMs: points.map(({ s }) => Math.round(s * 1000)),
      lat: points.map(({ y }) => origin.lat + y / metresPerDegree),
      lng: points.map(({ x }) => ((lngOf(x) + 540) % 360) - 180),
    },
    breaks: [],
    deregistrationsMs: [],
  };
}
