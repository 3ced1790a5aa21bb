import { createHash, randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { FleetmeterError } from '../errors';
import { loadGroup } from '../loading';
import { eventsOf, readRecords, type FleetEvent } from '../reading';
import { hourOf } from '../time';
import type { Warehouse } from '../warehouse';
import { claimedLake, DEMO_LAKE, SINGLE_EVENT_PREFIX } from '../warehouse/writing';

/**
 * Loads one event, given as an object or as JSON text, as if it were a file named by its hash. Returns whether it was
 * new. An event that cannot be understood throws with the reason, and nothing is stored.
 */
export async function loadEvent(warehouse: Warehouse, event: object | string): Promise<{ loaded: boolean }> {
  const bytes = Buffer.from(typeof event === 'string' ? event : (JSON.stringify(event) ?? ''));
  const read = (): AsyncIterable<Buffer> => Readable.from([bytes]);
  const events: FleetEvent[] = [];
  for await (const batch of readRecords(read())) {
    if (batch.rejects[0]) throw new FleetmeterError(`The event cannot be loaded: ${batch.rejects[0].reason}`);
    events.push(...eventsOf(batch));
  }
  if (events.length !== 1) throw new FleetmeterError(`loadEvent takes one event, and was given ${events.length}.`);
  if ((await claimedLake(warehouse)) === DEMO_LAKE) {
    throw new FleetmeterError(`The warehouse ${warehouse.label} holds the demo, which is never mixed with real data.`);
  }

  const hash = createHash('sha256').update(bytes).digest('hex');
  const runId = randomUUID();
  const lake = { location: SINGLE_EVENT_PREFIX, read };
  const job = { lake, warehouse, hour: hourOf(events[0]!.atMs), runId, force: false };
  const [entry] = await loadGroup(job, [{ path: SINGLE_EVENT_PREFIX + hash, bytes: bytes.length, stamp: hash }]);
  return { loaded: entry?.runId === runId };
}
