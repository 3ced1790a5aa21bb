import { FleetmeterError } from '../../errors';
import { suggest } from '../../mapping';
import { countRows } from '../rows';
import { readSetting } from '../settings';
import { schemaHas, type Session } from '../warehouse';
import { filterPeriods, type PeriodFilter } from './period-filter';

const DAY = /^\d{4}-\d\d-\d\d$/;

/** Refuses a filter that this warehouse cannot answer, or whose name no period has or had. */
export async function checkChoice(session: Session, { month, date, name }: PeriodFilter): Promise<void> {
  if ((month ?? date ?? name) === undefined) return;
  if (!schemaHas(session, 'statements')) {
    throw new FleetmeterError(
      'This warehouse is from an older release, so its periods have no names or service dates yet. ' +
        'Run start-workflow to upgrade it, or choose periods by --from and --to.',
    );
  }
  if (!name) return;
  const names = new Set((await readSetting(session, 'calendar'))?.periods.map((period) => period.name));
  for (const table of ['period_distances', 'operating_periods']) {
    if (names.has(name)) return;
    for (const one of await session.db(table).whereNotNull('period_name').distinct().pluck<string[]>('period_name'))
      names.add(one);
  }
  // What has gone is still owed a correction.
  if (names.has(name) || (await session.db('fm_gains').where('period_name', name).first('id'))) return;
  const hint =
    names.size > 0
      ? suggest(name, [...names].sort(), 'The names are')
      : 'None has a name: names come from "periods" in fleetmeter.json, or from the field "name" of a table of periods.';
  throw new FleetmeterError(`No period has the name ${JSON.stringify(name)}. ${hint}`);
}

/** For a choice by whole days in UTC: how many periods it has that those service dates do not, and the reverse. */
export async function compareWithServiceDates(
  session: Session,
  { from, to, ...others }: PeriodFilter,
): Promise<{ added: number; missed: number } | null> {
  const days = [from, to].flatMap((day) => day?.trim() ?? []);
  const isByDays = days.length > 0 && days.every((day) => DAY.test(day));
  if (!isByDays || !schemaHas(session, 'statements')) return null;
  const count = (byHours: boolean, byDates: boolean): Promise<number> => {
    const query = session.db({ p: 'period_distances' });
    filterPeriods(query, byHours ? { ...others, from, to } : others);
    if (byDates && from) query.where('p.service_date', '>=', from.trim());
    if (byDates && to) query.where('p.service_date', '<=', to.trim());
    return countRows(query);
  };
  const both = await count(true, true);
  const [added, missed] = [(await count(true, false)) - both, (await count(false, true)) - both];
  return added + missed > 0 ? { added, missed } : null;
}
