import { parse, Writer } from 'protobufjs';

/** The part of GTFS-Realtime's schema that the tests write. */
const FeedMessage = parse(`
  syntax = "proto2";
  message Feed { optional Header header = 1; repeated Entity entity = 2; optional string extension = 1000; }
  message Header { optional string version = 1; optional uint64 timestamp = 3; optional string extension = 1001; }
  message Entity {
    optional string id = 1; optional bool deleted = 2; optional string trip = 3;
    optional Vehicle vehicle = 4; optional string alert = 5;
  }
  message Vehicle {
    optional Trip trip = 1; optional Position position = 2; optional uint64 timestamp = 5; optional Names vehicle = 8;
    optional uint32 occupancy = 9;
  }
  message Trip { optional string tripId = 1; optional string routeId = 5; }
  message Position { optional float lat = 1; optional float lng = 2; optional double odometer = 4; }
  message Names { optional string id = 1; optional string label = 2; optional string licensePlate = 3; }
`).root.lookupType('Feed');

export function snapshotOf(entity: object[], timestamp?: number, more = {}): Buffer {
  return Buffer.from(FeedMessage.encode({ header: { version: '2.0', timestamp }, entity, ...more }).finish());
}

/** Some fields of a feed, with no header unless it is given. Such pieces may be joined in any order. */
export const partOf = (fields: object) => Buffer.from(FeedMessage.encode(fields).finish());

/** A header whose fields stand in the order given, each in an object of its own. */
export function headerOf(...fields: object[]): Buffer {
  const Header = FeedMessage.root.lookupType('Header');
  const body = Buffer.concat(fields.map((field) => Header.encode(field).finish()));
  return Buffer.from(Writer.create().uint32(0x0a).bytes(body).finish());
}

export const vehicleEntity = (id: string, timestamp?: number, lat = 52.5, lng = 13.25) => ({
  id: `entity-${id}`,
  vehicle: { position: { lat, lng, odometer: 1 }, timestamp, vehicle: { id, label: 'label' } },
});
