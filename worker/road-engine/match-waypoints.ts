import { geodesicM } from '../../activities/distance';
import { FleetmeterError } from '../../activities/errors';
import type { Line, Road, RoadProfile, Waypoint } from '../../activities/roads';
import { isNoRoad, type Reply } from './engine-pool';

/** The parts of the engine's `trace_attributes` that are asked for. */
interface Trace {
  shape?: string;
  edges?: Array<{ begin_shape_index: number; end_shape_index: number; /** In km/h. */ speed: number }>;
  matched_points?: MatchedPoint[];
}

interface MatchedPoint {
  type: 'matched' | 'interpolated' | 'unmatched';
  lat: number;
  lon: number;
  edge_index?: number;
  begin_route_discontinuity?: boolean;
  end_route_discontinuity?: boolean;
}

const ATTRIBUTES = [
  'shape',
  ...['begin_shape_index', 'end_shape_index', 'speed'].map((name) => `edge.${name}`),
  ...['point', 'type', 'edge_index', 'begin_route_discontinuity', 'end_route_discontinuity'].map(
    (name) => `matched.${name}`,
  ),
];

/** A place on the trace's shape: on the segment that starts at vertex `segment`. */
interface Place {
  segment: number;
  position: Line[number];
}

/** The road from each waypoint to the next, or null where the engine finds none. */
export async function matchWaypoints(
  trace: (request: object) => Promise<Reply>,
  waypoints: Waypoint[],
  profile: RoadProfile,
): Promise<Array<Road | null>> {
  const reply = await trace({
    shape: waypoints.map(({ lat, lng, seconds }) => ({ lat, lon: lng, time: seconds })),
    costing: profile,
    // Buses are often excepted from a ban on turning, and maps seldom say so. One-way streets and access still hold.
    costing_options: { bus: { ignore_restrictions: true } },
    shape_match: 'map_snap',
    filters: { action: 'include', attributes: ATTRIBUTES },
  });
  if ('answer' in reply) return roadsOf(reply.answer as Trace, waypoints.length - 1);
  if (!isNoRoad(reply.refusal))
    throw new FleetmeterError(`The road engine failed: ${reply.refusal}`, { retryable: true });
  if (waypoints.length <= 2) return [null];

  // One waypoint can fail a whole request, and should cost no more than its own hops.
  const middle = waypoints.length >> 1;
  const before = await matchWaypoints(trace, waypoints.slice(0, middle + 1), profile);
  return [...before, ...(await matchWaypoints(trace, waypoints.slice(middle), profile))];
}

/** Cuts the one shape of a trace at its matched points. */
function roadsOf({ shape = '', edges = [], matched_points: points = [] }: Trace, hops: number): Array<Road | null> {
  const vertices = decodePolyline(shape);
  const speedsMps = new Float64Array(vertices.length);
  for (const edge of edges) speedsMps.fill(Math.max(1, edge.speed / 3.6), edge.begin_shape_index, edge.end_shape_index);
  const places = points.map((point) => {
    const edge = point.type === 'unmatched' ? undefined : edges[point.edge_index ?? -1];
    return edge && placeOn(vertices, edge.begin_shape_index, edge.end_shape_index, [point.lat, point.lon]);
  });
  return Array.from({ length: hops }, (_, hop) => {
    let [from, to] = [places[hop], places[hop + 1]];
    if (!from || !to || to.segment < from.segment) return null;
    if (points[hop]!.begin_route_discontinuity || points[hop + 1]!.end_route_discontinuity) return null;
    // The engine turns round only at junctions. Nothing shows that the vehicle went so far, and it may have turned at the fix.
    from = placeOn(vertices, from.segment + 1, to.segment + 1, from.position) ?? from;
    to = placeOn(vertices, from.segment, to.segment, to.position) ?? to;
    const line = [from.position, ...vertices.slice(from.segment + 1, to.segment + 1), to.position];
    let usualS = 0;
    for (let n = 1; n < line.length; n++) {
      const [lengthM, speedMps] = [geodesicM(...line[n - 1]!, ...line[n]!), speedsMps[from.segment + n - 1]!];
      // Where it finds no road, the engine may join two parts of the shape by a segment of no edge, and not flag it.
      if (speedMps === 0 && lengthM > 1) return null;
      usualS += speedMps && lengthM / speedMps;
    }
    return { line, usualS };
  });
}

/** About 2 m. A point further from its own edge has been given the wrong one. */
const ON_EDGE_DEGREES = 2e-5;

function placeOn(vertices: Line, first: number, last: number, position: Line[number]): Place | undefined {
  const [lat, lng] = position;
  const cosLat = Math.cos((lat * Math.PI) / 180);
  let place: Place | undefined;
  let nearest = ON_EDGE_DEGREES;
  for (let segment = first; segment < Math.min(last, vertices.length - 1); segment++) {
    const [from, to] = [vertices[segment]!, vertices[segment + 1]!];
    const [x, y] = [(lng - from[1]) * cosLat, lat - from[0]];
    const [east, north] = [(to[1] - from[1]) * cosLat, to[0] - from[0]];
    const along = Math.min(1, Math.max(0, (x * east + y * north) / (east * east + north * north || 1)));
    const apart = Math.hypot(x - along * east, y - along * north);
    if (apart < nearest) [nearest, place] = [apart, { segment, position }];
  }
  return place;
}

/** Google's encoded polyline, with six decimals: differences, zigzagged, in groups of five bits. */
function decodePolyline(text: string): Line {
  const numbers: number[] = [];
  for (let at = 0, bits = 0, shift = 0; at < text.length; at++) {
    const group = text.charCodeAt(at) - 63;
    bits |= (group & 31) << shift;
    shift += 5;
    if (group >= 32) continue;
    numbers.push((numbers.at(-2) ?? 0) + (bits & 1 ? ~(bits >> 1) : bits >> 1));
    bits = shift = 0;
  }
  return Array.from({ length: numbers.length / 2 }, (_, n) => [numbers[2 * n]! / 1e6, numbers[2 * n + 1]! / 1e6]);
}
