// Valhalla, the engine that finds the road between two fixes: fetches it, builds a map's tiles, and runs it.
// Both are kept in the user's cache. Only the download uses the network, and no position leaves the machine.
export { openRoads, roadKeyOf, type RoadOptions } from './open-roads';
