import type { Fix } from './to-shift';

/** From 0 to 1. */
export type Random = () => number;

interface Setting {
  random: Random;
  /** The trip's interval between fixes. */
  everyS: number;
  /** Another vehicle's trip in the same city, moved to the same times. */
  other: Fix[];
}

type Trouble = (fixes: Fix[], setting: Setting) => Fix[];

const METRES_PER_DEGREE = 111_200;

export const between = (random: Random, low: number, high: number): number => low + (high - low) * random();
const at = ({ atMs }: Fix, { lat, lng }: Fix): Fix => ({ atMs, lat, lng });

export function moved(fix: Fix, byM: number, bearing: number): Fix {
  const degrees = byM / METRES_PER_DEGREE;
  const lng = fix.lng + (degrees * Math.sin(bearing)) / Math.cos((fix.lat * Math.PI) / 180);
  return { ...fix, lat: fix.lat + degrees * Math.cos(bearing), lng };
}

/** Changes one stretch within the trip, of 10 to 30% of its fixes unless `count` is given. */
function forAWhile(fixes: Fix[], random: Random, change: (stretch: Fix[]) => Fix[], count?: number): Fix[] {
  count ??= Math.ceil(between(random, 0.1, 0.3) * fixes.length);
  const first = Math.floor(between(random, 0.15, 0.85) * (fixes.length - count));
  return [...fixes.slice(0, first), ...change(fixes.slice(first, first + count)), ...fixes.slice(first + count)];
}

/** What goes wrong in fleets' feeds. Each takes a sound trip, and draws its sizes and rates anew. */
export const TROUBLES: Record<string, Trouble> = {
  'late stamps': (fixes, { random, everyS }) => {
    const [share, mostS] = [between(random, 0.02, 0.1), random() < 0.5 ? everyS : 3 * everyS];
    return fixes.map((fix) =>
      random() < share ? { ...fix, atMs: fix.atMs + Math.round(between(random, 600, 990) * mostS) } : fix,
    );
  },
  'stamped on upload': (fixes, { random }) => {
    const apartMs = random() < 0.5 ? 20 : 500;
    return forAWhile(fixes, random, (held) =>
      held.map((fix, n) => ({ ...fix, atMs: held.at(-1)!.atMs - apartMs * (held.length - 1 - n) })),
    );
  },
  'frozen tracker': (fixes, { random }) =>
    forAWhile(fixes, random, (frozen) => frozen.map((fix) => at(fix, frozen[0]!))),
  'polled faster than renewed': (fixes, { random }) => {
    const polls = Math.floor(between(random, 2, 12));
    return fixes.map((fix, n) => at(fix, fixes[n - (n % polls)]!));
  },
  'leap and slide home': (fixes, { random }) => {
    const [leapM, bearing, count] = [between(random, 2000, 20_000), 7 * random(), Math.floor(between(random, 3, 11))];
    const slide = (fix: Fix, n: number): Fix => moved(fix, leapM * (1 - n / count) ** 1.5, bearing);
    return forAWhile(fixes, random, (stretch) => stretch.map(slide), count);
  },
  'start point comes back': (fixes, { random }) => {
    const share = between(random, 0.05, 0.5);
    return fixes.map((fix) => (random() < share ? at(fix, fixes[0]!) : fix));
  },
  'phone masts': (fixes, { random }) => {
    const [share, cell] = [between(random, 0.03, 0.2), between(random, 0.01, 0.04)];
    const mast = (degrees: number): number => (Math.floor(degrees / cell) + 0.5) * cell;
    return fixes.map((fix) => (random() < share ? { ...fix, lat: mast(fix.lat), lng: mast(fix.lng) } : fix));
  },
  'three or four decimals': (fixes, { random }) => {
    const decimals = random() < 0.7 ? 3 : 4;
    return fixes.map((fix) => ({
      ...fix,
      lat: Number(fix.lat.toFixed(decimals)),
      lng: Number(fix.lng.toFixed(decimals)),
    }));
  },
  'swapped, or a sign lost': (fixes, { random }) => {
    // A swap of a longitude beyond 90 degrees is no position at all, so the trip is first carried east.
    const trip = fixes.map((fix) => ({ ...fix, lng: fix.lng - fixes[0]!.lng + 8 }));
    const swaps = random() < 0.5;
    const mirror = ({ atMs, lat, lng }: Fix): Fix => (swaps ? { atMs, lat: lng, lng: lat } : { atMs, lat, lng: -lng });
    return forAWhile(trip, random, (stretch) => stretch.map(mirror));
  },
  'two vehicles, one id': (fixes, { other, everyS, random }) => {
    const laterMs = random() < 0.2 ? 0 : Math.round(between(random, 100, 900) * everyS);
    return [...fixes, ...other.map((fix) => ({ ...fix, atMs: fix.atMs + laterMs }))];
  },
  'lagging server': (fixes, { random, everyS }) => {
    const [share, lag] = [between(random, 0.2, 0.5), Math.max(2, Math.round(between(random, 20, 120) / everyS))];
    return fixes.map((fix, n) => (random() < share ? at(fix, fixes[Math.max(0, n - lag)]!) : fix));
  },
  'clock set back': (fixes, { random }) => {
    const first = Math.floor(between(random, 0.4, 0.7) * fixes.length);
    const backMs = Math.round(between(random, 0.1, 0.3) * (fixes.at(-1)!.atMs - fixes[0]!.atMs));
    return fixes.map((fix, n) => (n >= first ? { ...fix, atMs: fix.atMs - backMs } : fix));
  },
  'false circle': (fixes, { random }) => {
    const centre = moved(fixes[0]!, between(random, 20_000, 200_000), 7 * random());
    const [radiusM, mps] = [between(random, 300, 2000), between(random, 10, 50)];
    const circling = (fix: Fix): Fix => at(fix, moved(centre, radiusM, (fix.atMs / 1000) * (mps / radiusM)));
    return forAWhile(fixes, random, (stretch) => stretch.map(circling));
  },
};
