// Which map the warehouse is measured with, and the roads that were found for each vehicle's sparse hops.
export { adoptRoads, checkRoads, requireRoads, type RoadChoice } from './road-map';
export { forgetRoadLegs, keepRoutes, readRoadLegs, readRoutes, writeRoute, type RouteOwner } from './stored-routes';
