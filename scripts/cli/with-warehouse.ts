import { resolve } from 'node:path';
import { UsageError } from '../../activities/errors';
import { connectWarehouse, snapshot, type Session } from '../../activities/warehouse';
import { claimedLake, DEMO_LAKE } from '../../activities/warehouse/writing';
import { databaseToRead, type SettingFlags } from '../../worker/settings';
import { tell } from './terminal';

export interface Reading {
  /** One consistent view of the tables, whatever a run commits meanwhile. It has one connection. */
  session: Session;
  /** The database's URL without user or password. */
  label: string;
  /** The lake that it was filled from, or null before its first file. */
  lake: string | null;
  demo: boolean;
}

/** For the commands that only read. */
export async function withWarehouse<T>(
  flags: SettingFlags & { out?: string },
  read: (reading: Reading) => Promise<T>,
): Promise<T> {
  const target = databaseToRead(flags);
  if (target.engine === 'sqlite' && flags.out && resolve(flags.out) === target.file) {
    throw new UsageError('--out is the warehouse. Choose another file.');
  }
  const warehouse = await connectWarehouse(target, 'read');
  try {
    return await snapshot(warehouse, async (session) => {
      const lake = await claimedLake(session);
      const demo = lake === DEMO_LAKE;
      if (demo) tell('This is the demo warehouse: a simulated fleet, not real data.');
      return read({ session, label: warehouse.label, lake, demo });
    });
  } finally {
    await warehouse.close();
  }
}
