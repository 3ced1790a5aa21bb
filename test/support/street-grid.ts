import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { Writer } from 'protobufjs';
import { geodesicM } from '../../activities/distance';
import { fix } from './lakes';
import { tempFolder } from './servers/temp-folder';

export interface OsmNode {
  id: number;
  lat: number;
  lng: number;
}

export interface OsmWay {
  id: number;
  nodes: number[];
  tags: Record<string, string>;
}

/** Blocks east and north of the grid's south-west corner. Fractions lie between the junctions. */
export type Spot = [east: number, north: number];

export const BLOCK_M = 200;
const [SOUTH, WEST] = [52.4, 13.4];
const LAT_PER_BLOCK = (0.001 * BLOCK_M) / geodesicM(SOUTH, WEST, SOUTH + 0.001, WEST);
const LNG_PER_BLOCK = (0.001 * BLOCK_M) / geodesicM(SOUTH, WEST, SOUTH, WEST + 0.001);

export function positionOf([east, north]: Spot): { lat: number; lng: number } {
  return {
    lat: Number((SOUTH + north * LAT_PER_BLOCK).toFixed(7)),
    lng: Number((WEST + east * LNG_PER_BLOCK).toFixed(7)),
  };
}

/**
 * Writes a map of two-way streets, `blocks` by `blocks`, and returns its path. `tagsOf` gives the tags of the street
 * from one junction to the next, or null to leave it out.
 */
export function writeStreetGrid({
  blocks = 12,
  tagsOf = () => ({}),
  file = join(tempFolder('map'), 'grid.osm.pbf'),
}: { blocks?: number; tagsOf?: (from: Spot, to: Spot) => Record<string, string> | null; file?: string } = {}): string {
  const idOf = ([east, north]: Spot): number => 1 + north * (blocks + 1) + east;
  const spots = Array.from({ length: (blocks + 1) ** 2 }, (_, n): Spot => [
    n % (blocks + 1),
    Math.floor(n / (blocks + 1)),
  ]);
  const ways: OsmWay[] = [];
  for (const from of spots) {
    for (const to of [[from[0] + 1, from[1]] as Spot, [from[0], from[1] + 1] as Spot]) {
      const tags = Math.max(...to) <= blocks && tagsOf(from, to);
      if (tags)
        ways.push({ id: ways.length + 1, nodes: [idOf(from), idOf(to)], tags: { highway: 'residential', ...tags } });
    }
  }
  const nodes = spots.map((spot) => ({ id: idOf(spot), ...positionOf(spot) }));
  return writeOsmPbf(file, nodes, ways);
}

/** A vehicle's fixes at these spots, `everyS` apart from so many minutes after the noon of `lakes.ts`. */
export function driveThrough(id: string, spots: Spot[], { everyS = 60, from = 0 } = {}): object[] {
  return spots.map((spot, n) => {
    const { lat, lng } = positionOf(spot);
    return fix(id, from + (n * everyS) / 60, lat, { lng });
  });
}

/**
 * A drive up a staircase of streets, with a fix in the middle of a block on each stair. Each hop is two blocks along the
 * road, and √2 blocks in a straight line.
 */
export function staircase(hops: number): Spot[] {
  return Array.from({ length: hops + 1 }, (_, n) => [n + 0.5, n]);
}

/** The same, with a turn halfway. Without one, the fixes lie in a straight line and show no winding. */
export function bentStaircase(hops: number): Spot[] {
  return staircase(hops).map(([east, north]) => [east, Math.min(north, hops - north)]);
}

/** Writes an OpenStreetMap file, and returns its path. Ids must rise. */
export function writeOsmPbf(file: string, nodes: OsmNode[], ways: OsmWay[]): string {
  const texts = [...new Set(['', ...ways.flatMap((way) => Object.entries(way.tags).flat())])];
  const table = message(texts.map((text) => [1, text]));
  const block = (group: Field[]): Buffer =>
    blob(
      'OSMData',
      message([
        [1, table],
        [2, message(group)],
      ]),
    );

  // A tag is the field's number times 8, plus 0 for a number or 2 for bytes.
  const nodeOf = ({ id, lat, lng }: OsmNode): Uint8Array =>
    Writer.create()
      .uint32(8)
      .sint64(id)
      .uint32(64)
      .sint64(Math.round(lat * 1e7))
      .uint32(72)
      .sint64(Math.round(lng * 1e7))
      .finish();
  const packed = (type: 'uint32' | 'sint64', values: number[]): Uint8Array =>
    values.reduce((writer, value) => writer[type](value), Writer.create()).finish();
  const indexes = (words: string[]): Uint8Array =>
    packed(
      'uint32',
      words.map((word) => texts.indexOf(word)),
    );
  const wayOf = ({ id, nodes: refs, tags }: OsmWay): Uint8Array =>
    message([
      [1, id],
      [2, indexes(Object.keys(tags))],
      [3, indexes(Object.values(tags))],
      [
        8,
        packed(
          'sint64',
          refs.map((ref, n) => ref - (refs[n - 1] ?? 0)),
        ),
      ],
    ]);

  const header = blob('OSMHeader', message([[4, 'OsmSchema-V0.6']]));
  writeFileSync(
    file,
    Buffer.concat([header, block(nodes.map((node) => [1, nodeOf(node)])), block(ways.map((way) => [3, wayOf(way)]))]),
  );
  return file;
}

type Field = [number: number, value: number | string | Uint8Array];

function message(fields: Field[]): Uint8Array {
  const writer = Writer.create();
  for (const [number, value] of fields) {
    if (typeof value === 'number') writer.uint32(number * 8).int64(value);
    else writer.uint32(number * 8 + 2).bytes(Buffer.from(value));
  }
  return writer.finish();
}

function blob(type: string, content: Uint8Array): Buffer {
  const body = message([
    [2, content.length],
    [3, deflateSync(content)],
  ]);
  const header = message([
    [1, type],
    [3, body.length],
  ]);
  const size = Buffer.alloc(4);
  size.writeUInt32BE(header.length);
  return Buffer.concat([size, header, body]);
}
