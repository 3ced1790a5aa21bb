import { surveySection } from '../../activities/distance';
import { followRoute, planRoutes, roadFiguresOf, sparseDistanceM, type Roads } from '../../activities/roads';
import { openRoads } from '../../worker/road-engine';
import { DATA_FILES } from './data-folder';
import { readRoadTrips, silenced, thinned, withTruth, type OdometerFix } from './read-road-trips';

/** A line of the table of road distances. Errors are shares of the odometer's distance. */
export interface RoadCheck {
  fixes: string;
  trips: number;
  straightError: number;
  roadError: number;
  /** With its sign. */
  roadBias: number;
  matchedShare: number;
  target: number;
  passed: boolean;
}

const SAMPLINGS: Array<[fixes: string, sample: (trip: OdometerFix[]) => OdometerFix[], target: number]> = [
  ['every 15 s', (trip) => thinned(trip, 15), 0.01],
  ['every 30 s', (trip) => thinned(trip, 30), 0.025],
  ['every 60 s', (trip) => thinned(trip, 60), 0.032],
  ['every 120 s', (trip) => thinned(trip, 120), 0.032],
  ['a 5-minute silence', silenced, 0.033],
];

/** The mean errors on the bus trips that lie within the map. */
export async function checkRoads(onNotice?: (line: string) => void): Promise<RoadCheck[]> {
  const trips = readRoadTrips();
  const roads = await openRoads({ map: DATA_FILES.roadMap, profile: 'bus', onNotice });
  const checks: RoadCheck[] = [];
  try {
    for (const [fixes, sample, target] of SAMPLINGS) {
      const sampled = trips.map(sample).filter((trip) => trip.length > 1);
      const results = await Promise.all(sampled.map((trip) => measure(roads, trip)));
      const mean = (of: (result: Result) => number): number =>
        results.reduce((sum, result) => sum + of(result), 0) / results.length;
      const roadError = mean((result) => Math.abs(result.roadError));
      checks.push({
        fixes,
        trips: results.length,
        straightError: mean((result) => Math.abs(result.straightError)),
        roadError,
        roadBias: mean((result) => result.roadError),
        matchedShare: mean((result) => result.matchedM) / mean((result) => result.sparseM),
        target,
        passed: roadError <= target,
      });
    }
  } finally {
    await roads.close();
  }
  return checks;
}

type Result = Record<'straightError' | 'roadError' | 'matchedM' | 'sparseM', number>;

async function measure(roads: Roads, trip: OdometerFix[]): Promise<Result> {
  const { shift, trueM } = withTruth(trip);
  const { measurement, ways } = surveySection(shift);
  const routes = planRoutes(ways);
  const legs = (await Promise.all(routes.map((route) => followRoute(roads, route)))).flat();
  const { roadDistanceM, matchedM } = roadFiguresOf(measurement.distanceM, routes, legs);
  const sparseM = sparseDistanceM(ways);
  return { straightError: measurement.distanceM / trueM - 1, roadError: roadDistanceM / trueM - 1, matchedM, sparseM };
}
