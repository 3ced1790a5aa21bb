import { parse } from 'protobufjs';

/** The part of GTFS-Realtime's schema that the tests write. */
const FeedMessage = parse(`
  syntax = "proto2";
  message Feed { optional Header header = 1; repeated Entity entity = 2; optional string extension = 1000; }
  message Header { optional string version = 1; optional uint64 timestamp = 3; }
  message Entity {
    optional string id = 1; optional bool deleted = 2; optional string trip = 3;
    optional Vehicle vehicle = 4; optional string alert = 5;
  }
  message Vehicle { optional Position position = 2; optional uint64 timestamp = 5; optional Names vehicle = 8; }
  message Position { optional float lat = 1; optional float lng = 2; optional double odometer = 4; }
  message Names { optional string id = 1; optional string label = 2; }
`).root.lookupType('Feed');

export function snapshotOf(entity: object[], timestamp?: number, more = {}): Buffer {
  return Buffer.from(FeedMessage.encode({ header: { version: '2.0', timestamp }, entity, ...more }).finish());
}

export const vehicleEntity = (id: string, timestamp?: number, lat = 52.5, lng = 13.25) => ({
  id: `entity-${id}`,
  vehicle: { position: { lat, lng, odometer: 1 }, timestamp, vehicle: { id, label: 'label' } },
});
