import type { Span } from '../../time';
import { readSetting, writeSetting } from '../settings';
import { sqlRange } from '../sql-time';
import { transact } from '../transact';
import type { Session } from '../warehouse';

/** Ends all that is owed in these hours so far. What is loaded stays, and a later run may owe them anew. */
export function giveUpHours(warehouse: Session, hours: Span): Promise<void> {
  return transact(warehouse, { lock: 'fold' }, async (session) => {
    const { db } = session;
    const earlier = (await readSetting(session, 'givenUp')) ?? [];
    await writeSetting(session, 'givenUp', [...earlier, { ...hours, atMs: Date.now() }]);
    const starts = sqlRange({ ...hours, finishMs: hours.finishMs - 1 });
    await db('fm_failed_files').whereBetween('partition_hour', starts).delete();
    for (const mark of ['outdated', 'refused'])
      await db('fm_files').where(mark, 1).whereBetween('partition_hour', starts).update(mark, 0);
  });
}
