import { chunks, insertRows } from '../chunks';
import type { Row } from '../tables';
import type { Session } from '../warehouse';

type PeriodRow = Row<'operating_periods'>;

/** Derives these periods again from all their stored events. Returns those whose distances that changes. */
export async function foldPeriods({ db }: Session, organizationId: string, periodIds: string[]): Promise<string[]> {
  const changed: string[] = [];
  const organization = { organization_id: organizationId };
  for (const ids of chunks(periodIds)) {
    // In this order each create overrides all before it: of two at one instant, the one that starts first stands,
    // and then the one that finishes first. Of a table's rows it is the one that finishes last, as a later export has it.
    // The vehicle and the name settle what is left, so that the order of loading never does.
    const events = await db('fm_period_events')
      .where(organization)
      .whereIn('period_id', ids)
      .orderByRaw('event_time, kind, start desc, is_row, case when is_row = 1 then finish end, finish desc')
      .orderByRaw("coalesce(only_vehicle_id, ''), coalesce(period_name, '')")
      .select('period_id', 'kind', 'event_time', 'start', 'finish', 'period_name', 'only_vehicle_id');
    const periods = new Map<string, PeriodRow>();
    for (const { period_id: id, kind, event_time, start, finish, ...naming } of events) {
      const period = periods.get(id);
      const created = { start: start!, finish: finish!, created_at: event_time, ...naming };
      if (kind === 'create') periods.set(id, { ...organization, id, ...created, deleted_at: null });
      else if (period) period.deleted_at ??= event_time;
    }

    const stored = await db('operating_periods').where(organization).whereIn('id', ids);
    const before = new Map(stored.map((row) => [row.id, row]));
    changed.push(...ids.filter((id) => measuredTimes(before.get(id)) !== measuredTimes(periods.get(id))));
    await db('operating_periods').where(organization).whereIn('id', ids).delete();
    await insertRows(db, 'operating_periods', [...periods.values()]);
  }
  return changed;
}

function measuredTimes(period: PeriodRow | undefined): string | null {
  return period?.deleted_at === null
    ? JSON.stringify([period.start, period.finish, period.period_name, period.only_vehicle_id])
    : null;
}
