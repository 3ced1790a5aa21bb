import { FleetmeterError } from '../../errors';
import { rootOf, type Lake } from '../../lake';
import { readSettings, writeSetting } from '../settings';
import { transact } from '../transact';
import type { Session, Warehouse } from '../warehouse';
import { removeRowsOf } from './remove-rows';

/** Stands for the demo lake's location, which no folder or bucket can have. */
export const DEMO_LAKE = 'demo';

/** Begins the path in the ledger of an event that was loaded by itself, from no lake. */
export const SINGLE_EVENT_PREFIX = 'event:';

/** The location of the lake that the warehouse was filled from, or null before its first file. */
export async function claimedLake(session: Session, { lock = false } = {}): Promise<string | null> {
  return (await readSettings(session, ['lake'], { lock })).lake;
}

type Claimant = Pick<Lake, 'location' | 'onlyFile'>;

/** Refuses a second lake, whose paths would replace the rows of the first one's. Returns the lake claimed so far. */
export async function checkLake(warehouse: Warehouse, lake: Claimant): Promise<string | null> {
  const location = rootOf(lake);
  const claimed = await claimedLake(warehouse);
  if (claimed === null && location === DEMO_LAKE && (await holdsSingleEvents(warehouse))) {
    throw new FleetmeterError(
      `The warehouse ${warehouse.label} holds events, and the demo is never mixed with real data.`,
    );
  }
  if (claimed === null || claimed === DEMO_LAKE || claimed === location) return claimed;
  if (lake.onlyFile) {
    throw new FleetmeterError(
      `The warehouse ${warehouse.label} holds files from ${claimed}, and ${lake.onlyFile.name} lies in ${location}. To add ` +
        'it, put it beside the others, under a name of its own. If they have all moved, run start-workflow once with ' +
        '--lake-moved. Otherwise give --database another database.',
    );
  }
  throw new FleetmeterError(
    `The warehouse ${warehouse.label} holds the lake ${claimed}, ` +
      (location === DEMO_LAKE
        ? 'and the demo is never mixed with real data. Give that lake as --source.'
        : `not ${location}. If that lake has only moved, run start-workflow once with --lake-moved. ` +
          'Otherwise give --database another database.'),
  );
}

async function holdsSingleEvents({ db }: Session): Promise<boolean> {
  return (await db('fm_files').where('path', 'like', `${SINGLE_EVENT_PREFIX}%`).limit(1).pluck('file_key')).length > 0;
}

/**
 * Called before the first write, and no sooner: a mistaken source that holds no files binds nothing. A real lake takes
 * over from the demo, whose files are withdrawn.
 */
export async function claimLake(warehouse: Warehouse, lake: Claimant): Promise<void> {
  const location = rootOf(lake);
  if ((await checkLake(warehouse, lake)) === location) return;
  await transact(warehouse, {}, async (session) => {
    const { db } = session;
    await writeSetting(session, 'lake', location, { ifAbsent: true });
    if (location === DEMO_LAKE || (await claimedLake(session, { lock: true })) !== DEMO_LAKE) return;
    await removeRowsOf(session, await db('fm_files').pluck('path'));
    await db('fm_files').delete();
    await db('fm_withdrawn_files').delete();
    await writeSetting(session, 'pruning', null);
    await db('period_distances').whereNotNull('pruned_at').delete();
    await db('fm_runs').whereNotNull('finished_at').delete();
    await writeSetting(session, 'lake', location);
  });
  await checkLake(warehouse, lake);
}

/** Keeps a real lake from taking over while this transaction still writes demo rows. */
export async function holdDemoClaim(transaction: Session): Promise<void> {
  if ((await claimedLake(transaction, { lock: true })) !== DEMO_LAKE) {
    throw new FleetmeterError('The warehouse now holds a real lake, and the demo is never mixed with real data.');
  }
}

export async function moveLake(warehouse: Warehouse, location: string): Promise<void> {
  if (location === DEMO_LAKE) return;
  await transact(warehouse, {}, async (session) => {
    const claimed = await claimedLake(session, { lock: true });
    if (claimed !== null && claimed !== DEMO_LAKE) await writeSetting(session, 'lake', location);
  });
}

const SAMPLE = { newest: 50, any: 200 };

/** Paths that the lake should still have: the newest, and as many from any time. Keys are hashes, so they fall at random. */
export async function sampleKnownPaths({ db }: Session): Promise<string[]> {
  const files = db('fm_files').whereNot('path', 'like', `${SINGLE_EVENT_PREFIX}%`);
  const newest = await files.clone().orderBy('partition_hour', 'desc').limit(SAMPLE.newest).pluck('path');
  return [...new Set([...newest, ...(await files.orderBy('file_key').limit(SAMPLE.any).pluck('path'))])];
}
