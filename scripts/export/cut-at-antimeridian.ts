export type Position = [lng: number, lat: number];

/** A line in parts of which none crosses the antimeridian (RFC 7946, section 3.1.9). Each hop takes the short way. */
export function cutAtAntimeridian(line: Position[]): Position[][] {
  const parts: Position[][] = [[]];
  for (const [lng, lat] of line) {
    const part = parts.at(-1)!;
    const [lastLng, lastLat] = part.at(-1) ?? [lng, lat];
    const edge = Math.sign(lastLng) * 180;
    if (Math.abs(lng - lastLng) <= 180) part.push([lng, lat]);
    // 180 and -180 are one meridian, so a position on it stays on the side that the line comes from.
    else if (lng === -edge) part.push([edge, lat]);
    else {
      const edgeLat = lastLat + ((lat - lastLat) * (edge - lastLng)) / (lng + 2 * edge - lastLng);
      if (lastLng !== edge) part.push([edge, edgeLat]);
      parts.push([
        [-edge, edgeLat],
        [lng, lat],
      ]);
    }
  }
  return parts.filter((part) => part.length > 1);
}
