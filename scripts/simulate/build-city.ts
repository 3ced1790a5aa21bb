import { CITY_CENTRE, geodesicM, headingOf, type Position, shifted } from './position';
import { Random } from './random';

export interface Junction extends Position {
  streets: Street[];
}

/** One direction of a straight stretch between two junctions. */
export interface Street {
  from: Junction;
  to: Junction;
  lengthM: number;
  heading: number;
  speedMps: number;
}

export interface Stop {
  junction: Junction;
  /** From each junction, the street to take for the quickest way here. */
  ways: Map<Junction, Street>;
}

const COLUMNS = 33;
const ROWS = 25;
const BLOCK_M = 330;
const RIVER_ROW = 13;
const STOPS = 70;
const SIDE_STREET_MPS = 8;
const MAIN_ROAD_MPS = 13.5;

/** An invented town: a bent grid with main roads, two avenues across it, and a river with few bridges. */
export function buildCity(seed: number): Stop[] {
  const random = new Random(seed, 'city');
  const bend = random.between(0, 2 * Math.PI);
  const grid = Array.from({ length: COLUMNS }, (_, column) =>
    Array.from({ length: ROWS }, (_, row) =>
      junctionAt(column - (COLUMNS - 1) / 2, row - (ROWS - 1) / 2, bend, random),
    ),
  );
  grid.forEach((junctions, column) => {
    junctions.forEach((here, row) => {
      const join = (east: number, north: number, isMain: boolean): void => {
        const there = grid[column + east]?.[row + north];
        if (!there || (!isMain && (random.chance(0.2) || (row === RIVER_ROW && north > 0)))) return;
        const speedMps = (isMain ? MAIN_ROAD_MPS : SIDE_STREET_MPS) * random.between(0.85, 1.1);
        here.streets.push(street(here, there, speedMps));
        there.streets.push(street(there, here, speedMps));
      };
      join(1, 0, row % 6 === 1);
      join(0, 1, column % 6 === 4);
      if (column - row === 6) join(1, 1, true);
      if (column + row === 25) join(-1, 1, true);
    });
  });
  return chooseStops(grid, random).map((junction) => ({ junction, ways: waysTo(junction) }));
}

function junctionAt(column: number, row: number, bend: number, random: Random): Junction {
  const eastM = column * BLOCK_M + 330 * Math.sin(row / 3.7 + bend) + 35 * random.normal();
  const northM = row * BLOCK_M + 420 * Math.sin(column / 4.6 + 2 * bend) + 35 * random.normal();
  // The old centre is turned against the outskirts.
  const turn = 0.1 + 0.45 * Math.exp(-(column ** 2 + row ** 2) / 90);
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
  return { ...shifted(CITY_CENTRE, eastM * cos - northM * sin, eastM * sin + northM * cos), streets: [] };
}

function street(from: Junction, to: Junction, speedMps: number): Street {
  return { from, to, lengthM: geodesicM(from, to), heading: headingOf(from, to), speedMps };
}

/** Denser towards the centre, and only where a main road can be reached. */
function chooseStops(grid: Junction[][], random: Random): Junction[] {
  const reachable = waysTo(grid[4]?.[1] as Junction);
  const stops = new Set<Junction>();
  while (stops.size < STOPS) {
    const junction = grid[Math.round(COLUMNS / 2 + random.normal() * 8)]?.[Math.round(ROWS / 2 + random.normal() * 6)];
    if (junction && reachable.has(junction)) stops.add(junction);
  }
  return [...stops];
}

/** Spreads out from the goal, and visits a junction again whenever a quicker way from it turns up. */
function waysTo(goal: Junction): Map<Junction, Street> {
  const ways = new Map<Junction, Street>();
  const secondsFrom = new Map([[goal, 0]]);
  const queue = new Set([goal]);
  for (const junction of queue) {
    queue.delete(junction);
    for (const { to: neighbour, lengthM, speedMps } of junction.streets) {
      const seconds = (secondsFrom.get(junction) ?? 0) + lengthM / speedMps;
      if (seconds >= (secondsFrom.get(neighbour) ?? Infinity)) continue;
      secondsFrom.set(neighbour, seconds);
      ways.set(neighbour, neighbour.streets.find(({ to }) => to === junction) as Street);
      queue.add(neighbour);
    }
  }
  return ways;
}
