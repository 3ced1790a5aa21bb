// Snapshots of a GTFS-Realtime feed, in protocol buffers or as JSON. They need no mapping.
import { NO_MAPPING, type FileEntry } from '../../../mapping';
import type { ByteReader } from '../../bytes/byte-reader';
import type { JsonObject } from '../../events/values';
import { Reading } from '../../records/reading';
import type { Format } from '../format';
import { ALL_FIELDS, USUAL, type Field, type Part } from './entity';
import { withHeaderTimes } from './header-times';
import { beginsWithSnapshot } from './json-outline';
import { positionsOf, recordOf } from './positions';
import { splitJson } from './split-json';

export { isSnapshot } from './wire';

type Split = (content: ByteReader, fields: readonly Field[], reading: Reading) => AsyncIterable<Part[]>;

export const gtfsRealtime = formatOf(async function* (content, fields, reading) {
  yield* (await import('./split-protobuf')).splitProtobuf(content, fields, reading.maxRecordBytes);
});

const asJson = formatOf(splitJson);

/** The format of a JSON text that begins so, if it holds snapshots that the entry does not read as plain records. */
export function jsonSnapshots(head: Buffer, entry: FileEntry | null): Format | null {
  const names = Object.values(entry?.fields ?? {}).flat();
  const isPlain = !!entry?.under || names.some((name) => /^entit(?:y|ies)\./i.test(name));
  return !isPlain && beginsWithSnapshot(head) ? asJson : null;
}

/** A reject's line is the number of its entity. */
function formatOf(split: Split): Format {
  return {
    name: 'GTFS-Realtime',

    async *read({ content }, reading) {
      const positions = positionsOf(reading);
      for await (const parts of withHeaderTimes(split(content, positions.fields, reading))) {
        for (const part of parts) {
          if (part.kind === 'reject') reading.reject(part.number, part.problem, part.content);
          else if (part.kind === 'entity' && !part.values[USUAL.isDeleted]) {
            const refused = positions.add(part.values);
            if (refused) reading.reject(part.number, refused.problem, JSON.stringify(refused.shown));
          }
          if (reading.isFull) yield reading.take();
        }
      }
    },

    async sample({ content }, maxRecords) {
      const reading = new Reading(NO_MAPPING, '');
      const records: JsonObject[] = [];
      for await (const parts of withHeaderTimes(split(content, ALL_FIELDS, reading))) {
        for (const part of parts) {
          if (part.kind === 'entity' && !part.values[USUAL.isDeleted]) records.push(recordOf(part.values, reading));
        }
        if (records.length >= maxRecords) break;
      }
      return { records: records.slice(0, maxRecords), notUtf8: reading.notUtf8 };
    },
  };
}
