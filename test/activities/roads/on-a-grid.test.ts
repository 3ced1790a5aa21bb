import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { METHOD_VERSION, surveySection, type Shift } from '../../../activities/distance';
import {
  followRoute,
  planRoutes,
  ROAD_METHOD_VERSION,
  roadFiguresOf,
  sparseDistanceM,
  type Roads,
} from '../../../activities/roads';
import { openRoads } from '../../../worker/road-engine';
import { toShift } from '../../accuracy/to-shift';
import { afterTest } from '../../support/after-test';
import { BLOCK_M, positionOf, staircase, writeStreetGrid, type Spot } from '../../support/street-grid';
import { seeded } from '../distance/synthetic';

/** Add a line for each new version, and never change an old one. */
// By the versions of the roads' method and of the cleaner, whose way is what the roads are matched to.
const FINGERPRINTS = { '1 3': 'e0c78ba44ff639b1', '1 4': '4b9e3ebc59aa2f0b' };

/** Each of a stair's two corners is rounded off. */
const STAIR_M = 2 * (BLOCK_M - 3.8);
const DIAGONAL_M = Math.SQRT2 * BLOCK_M;

/** Each spot may have its own time in seconds. */
function shiftOf(spots: Array<Spot | [number, number, number]>, everyS = 60): Shift {
  return toShift(
    spots.map(([east, north, atS], n) => ({ atMs: 1000 * (atS ?? n * everyS), ...positionOf([east, north]) })),
  );
}

async function measure(roads: Roads, shift: Shift) {
  const { measurement, ways } = surveySection(shift);
  const routes = planRoutes(ways);
  const legs = (await Promise.all(routes.map((route) => followRoute(roads, route)))).flat();
  return {
    ...measurement,
    sparseM: sparseDistanceM(ways),
    ...roadFiguresOf(measurement.distanceM, routes, legs),
    routes,
    legs,
  };
}

async function open(grid: Parameters<typeof writeStreetGrid>[0], profile?: Roads['profile']): Promise<Roads> {
  const roads = await openRoads({ map: writeStreetGrid(grid), profile });
  afterTest(() => roads.close());
  return roads;
}

function assertNear(actualM: number, expectedM: number): void {
  assert.ok(Math.abs(actualM - expectedM) <= 0.02 * expectedM, `${actualM} m is not within 2% of ${expectedM} m`);
}

describe('distance along the roads of a street grid', () => {
  let roads: Roads;
  before(async () => (roads = await openRoads({ map: writeStreetGrid() })));
  after(() => roads.close());

  it('goes round the corners that straight lines cut', async () => {
    const { distanceM, roadDistanceM, matchedM, legs } = await measure(roads, shiftOf(staircase(10)));
    assertNear(distanceM, 10 * DIAGONAL_M);
    assertNear(roadDistanceM, 10 * STAIR_M);
    assertNear(matchedM, distanceM);
    const corners = [positionOf([3.5, 3]), positionOf([4, 3]), positionOf([4, 4]), positionOf([4.5, 4])];
    assert.deepEqual([legs[3].startMs, legs[3].finishMs], [180_000, 240_000]);
    assert.deepEqual(
      legs[3].line.map(([lat, lng]) => [lat.toFixed(4), lng.toFixed(4)]),
      corners.map(({ lat, lng }) => [lat.toFixed(4), lng.toFixed(4)]),
    );
  });

  it('adds nothing on a straight street', async () => {
    const { distanceM, roadDistanceM, legs } = await measure(
      roads,
      shiftOf([0.5, 2.5, 4.5, 6.5].map((east) => [east, 3])),
    );
    assert.equal(legs.length, 3);
    assert.ok(roadDistanceM >= distanceM && roadDistanceM < distanceM + 1);
  });

  it('asks the engine nothing about a dense track, its silent halts, or a parked vehicle', async () => {
    const dense = shiftOf(
      Array.from({ length: 40 }, (_, n) => [n / 4, 3]),
      5,
    );
    const parked = shiftOf(Array.from({ length: 40 }, (_, n) => [3 + (n % 3) / 20, 3 + (n % 2) / 20]));
    const halting = shiftOf(Array.from({ length: 40 }, (_, n) => [n * 0.3, 3, 5 * n + 60 * Math.floor(n / 10)]));
    for (const shift of [dense, halting, parked]) {
      const { routes, sparseM, distanceM, roadDistanceM } = await measure(roads, shift);
      assert.deepEqual([routes, sparseM, roadDistanceM], [[], 0, distanceM]);
    }
  });

  it('bridges a silence in a dense track, from a few fixes on each side', async () => {
    const before = Array.from({ length: 19 }, (_, n): [number, number, number] => [n / 4, 0, 5 * n]);
    const after = Array.from({ length: 19 }, (_, n): [number, number, number] => [8, 4.5 + n / 4, 450 + 5 * n]);
    const { roadDistanceM, routes } = await measure(roads, shiftOf([...before, ...after]));
    assertNear(roadDistanceM, 17 * BLOCK_M);
    assert.ok(routes.length === 1 && routes[0].waypoints.length <= 10);
  });

  it('does not drive round the block for a receiver that wanders at a halt', async () => {
    const halt: Spot[] = [
      [3.45, 3.02],
      [3.53, 2.97],
      [3.46, 3],
      [3.52, 3.03],
    ];
    const stairs = staircase(8);
    const { roadDistanceM } = await measure(roads, shiftOf([...stairs.slice(0, 4), ...halt, ...stairs.slice(4)]));
    assertNear(roadDistanceM, 8 * STAIR_M);
  });

  it('lets a vehicle turn round at a fix, without driving on to the end of the street', async () => {
    const street = await open({ blocks: 7, tagsOf: (from, to) => (from[1] === 3 && to[1] === 3 ? {} : null) });
    const { roadDistanceM, legs } = await measure(
      street,
      shiftOf([0.5, 2.5, 4.5, 6.5, 4.5, 2.5].map((east) => [east, 3])),
    );
    assert.equal(legs.length, 5);
    assertNear(roadDistanceM, 10 * BLOCK_M);
  });

  it('lets a vehicle that has parked leave the way it came', async () => {
    const there = staircase(4);
    const { roadDistanceM } = await measure(roads, shiftOf([...there, there[4], there[4], ...there.toReversed()]));
    assertNear(roadDistanceM, 8 * STAIR_M);
  });

  it('sees through a feed that is polled faster than it is renewed', async () => {
    const polled = shiftOf(
      staircase(10).flatMap((spot) => [spot, spot, spot, spot, spot, spot]),
      20,
    );
    const { roadDistanceM, legs } = await measure(roads, polled);
    assertNear(roadDistanceM, 10 * STAIR_M);
    assert.equal(legs.length, 10);
  });

  it('follows the cleaned track, and not its spikes', async () => {
    const spots = staircase(10).with(5, [900, -700]);
    const { roadDistanceM, routes } = await measure(roads, shiftOf(spots));
    assertNear(roadDistanceM, 10 * STAIR_M);
    assert.equal(routes[0].waypoints.length, 10);
  });

  it('gives the engine no position from inside a break, and adds nothing across one', async () => {
    const shift = { ...shiftOf(staircase(10)), breaks: [{ startMs: 210_000, finishMs: 390_000 }] };
    const { roadDistanceM, routes } = await measure(roads, shift);
    assertNear(roadDistanceM, 6 * STAIR_M);
    assert.deepEqual(
      routes.flatMap((route) => route.waypoints.map((waypoint) => waypoint.lat)),
      [0, 1, 2, 3, 7, 8, 9, 10].map((n) => shift.track.lat[n]),
    );
  });

  it('keeps the straight lines where the map ends, and everywhere on the map of another place', async () => {
    const partly = await measure(await open({ blocks: 5 }), shiftOf(staircase(10)));
    assertNear(partly.roadDistanceM, 4 * STAIR_M + 6 * DIAGONAL_M);
    assertNear(partly.matchedM, 0.4 * partly.sparseM);
    const away = await measure(roads, shiftOf(staircase(10).map(([east, north]) => [east + 5000, north])));
    assert.deepEqual([away.roadDistanceM, away.matchedM], [away.distanceM, 0]);
  });

  it('keeps the straight lines to and from a fix that is far from any road', async () => {
    const { legs, distanceM, roadDistanceM } = await measure(roads, shiftOf(staircase(10).with(5, [5.5, 5.5])));
    assert.deepEqual(
      legs.map((leg) => leg.startMs / 60_000),
      [0, 1, 2, 3, 6, 7, 8, 9],
    );
    assertNear(roadDistanceM - distanceM, 8 * (STAIR_M - DIAGONAL_M));
  });

  it('keeps the straight line over a bridge that the map lacks, where the way round takes too long', async () => {
    const river = await open({ tagsOf: (from, to) => (from[0] === 5 && to[0] === 6 && from[1] < 5 ? null : {}) });
    const shift = shiftOf(
      [0.5, 2.5, 4.5, 6.5, 8.5, 10.5].map((east) => [east, 1]),
      40,
    );
    const { legs, roadDistanceM } = await measure(river, shift);
    assert.deepEqual(
      legs.map((leg) => leg.startMs / 40_000),
      [0, 1, 3, 4],
    );
    assertNear(roadDistanceM, 10 * BLOCK_M);
  });

  it("takes a bus through a buses' street, and a car round it", async () => {
    const grid = {
      tagsOf: (from: Spot, to: Spot) => (`${from} ${to}` === '4,3 5,3' ? { motor_vehicle: 'no', bus: 'yes' } : {}),
    };
    const shift = shiftOf(
      [0.5, 3.5, 6.5, 9.5].map((east) => [east, 3]),
      120,
    );
    assertNear((await measure(await open(grid, 'bus'), shift)).roadDistanceM, 9 * BLOCK_M);
    assertNear((await measure(await open(grid, 'auto'), shift)).roadDistanceM, 11 * BLOCK_M);
  });

  it('measures a drive of several hours whole, an hour at a time', async () => {
    const lap: Spot[] = [
      [1.5, 1],
      [3, 1.5],
      [2.5, 3],
      [1, 2.5],
    ];
    const { roadDistanceM, routes, legs } = await measure(
      roads,
      shiftOf(Array.from({ length: 151 }, (_, n) => lap[n % 4])),
    );
    assert.deepEqual([routes.map((route) => route.hops.length), legs.length], [[60, 60, 30], 150]);
    assertNear(roadDistanceM, 150 * (2 * BLOCK_M - 3.8));
  });

  it('never loses distance on any wandering, and has a new ROAD_METHOD_VERSION whenever its figures change', async () => {
    const hash = createHash('sha256');
    for (let seed = 1; seed <= 40; seed++) {
      const random = seeded(seed);
      const at: [number, number, number] = [6.5, 6, 0];
      const spots = Array.from({ length: 15 }, (): [number, number, number] => {
        const blocks = Math.floor(3 * random());
        at[0] += blocks * Math.round(2 * random() - 1);
        at[1] += blocks * Math.round(2 * random() - 1);
        at[2] += Math.ceil(5 + 400 * random() ** 3);
        return [at[0] + 0.2 * random() ** 2, at[1] + 0.2 * random() ** 2, at[2]];
      });
      const { distanceM, roadDistanceM, matchedM, sparseM, legs } = await measure(roads, shiftOf(spots));
      assert.ok(roadDistanceM >= distanceM && matchedM <= sparseM + 1e-6, `seed ${seed}`);
      assert.ok(
        legs.every((leg, n) => leg.startMs >= (legs[n - 1]?.finishMs ?? 0)),
        `seed ${seed}`,
      );
      hash.update([roadDistanceM, matchedM].map(Math.round).join());
    }
    assert.equal(hash.digest('hex').slice(0, 16), FINGERPRINTS[`${ROAD_METHOD_VERSION} ${METHOD_VERSION}`]);
  });
});
