// Distance along the roads: which hops of a cleaned track are worth matching, and when the road found for one is believed.
// No I/O and no SQL. The engine is the worker's, and is reached through `Roads`.
export { followRoute, ROAD_METHOD_VERSION, roadFiguresOf, type RoadLeg } from './follow-route';
export type { MeasuredVehicle } from './measured-vehicle';
export { planRoutes, type Route } from './plan-routes';
export { parseRoadProfile, ROAD_PROFILES } from './roads';
export type { Line, Road, RoadMap, RoadProfile, Roads, Waypoint } from './roads';
export { LONGEST_HOP_M, sparseDistanceM } from './sparse-hops';
