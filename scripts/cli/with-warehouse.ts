import { resolve } from 'node:path';
import { UsageError } from '../../activities/errors';
import { connectWarehouse, readZone, snapshot, type Session } from '../../activities/warehouse';
import { checkChoice, compareWithServiceDates, type PeriodFilter } from '../../activities/warehouse/queries';
import { claimedLake, DEMO_LAKE } from '../../activities/warehouse/writing';
import { databaseToRead } from '../../worker/settings';
import { plural } from './format';
import { filterOf, type FilterFlags } from './options';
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
  flags: FilterFlags & { out?: string },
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
      await checkFilter(session, filterOf(flags));
      return read({ session, label: warehouse.label, lake, demo });
    });
  } finally {
    await warehouse.close();
  }
}

/** East of Greenwich a day begins on the day before in UTC, so `--from` and `--to` can choose a month that is a day off. */
async function checkFilter(session: Session, filter: PeriodFilter): Promise<void> {
  await checkChoice(session, filter);
  const differing = await compareWithServiceDates(session, filter);
  if (!differing) return;
  const { added, missed } = differing;
  const faults = [
    ...(missed > 0 ? [`leaves out ${plural(missed, 'period')} of those dates`] : []),
    ...(added > 0 ? [`takes in ${plural(added, 'period')} of another date`] : []),
  ];
  const instead = filter.from && filter.to ? `--date ${filter.from}..${filter.to}` : '--date';
  tell(
    `--from and --to are in UTC, but service dates are in ${await readZone(session)}: this choice ${faults.join(', and ')}. ` +
      `To choose by service date, give ${instead} or --month.`,
  );
}
